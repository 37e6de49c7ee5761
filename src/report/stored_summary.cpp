#include "report/stored_summary.h"

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "report/result_files.h"

namespace certinav {
namespace {

/// A summary from before the field `files` still shows which ones its run wrote.
std::vector<std::string> implied_files(const nlohmann::json& summary) {
  const nlohmann::json& settings = summary.at("settings");
  return result_file_names(
      {.maps = !summary.at("origin").is_null(),
       .resampled = settings.contains("output-rate") || settings.contains("output-times")});
}

std::optional<StoredSummary> stored_summary_from(std::istream& input) try {
  constexpr int kDeepestNeeded = 2;  // the values in `settings` and `files`
  const nlohmann::json summary = nlohmann::json::parse(
      input, [](int depth, auto /*event*/, auto& /*value*/) { return depth <= kDeepestNeeded; });
  if (!summary.contains("certinav_version")) return std::nullopt;
  StoredSummary stored;
  stored.format_version = summary.at("format_version");
  stored.files = summary.contains("files") ? summary.at("files").get<std::vector<std::string>>()
                                           : implied_files(summary);
  for (const auto& [name, value] : summary.at("settings").items()) {
    stored.settings.emplace_back(name, value.is_string() ? value.get<std::string>() : value.dump());
  }
  const auto directory = summary.find("working_directory");
  if (directory != summary.end() && directory->is_string()) {
    stored.working_directory = directory->get<std::string>();
  }
  return stored;
} catch (const nlohmann::json::exception&) {
  return std::nullopt;
}

}  // namespace

std::optional<StoredSummary> parse_summary(const std::string& text) {
  std::istringstream input(text);
  return stored_summary_from(input);
}

std::optional<StoredSummary> read_summary(const std::filesystem::path& path) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(path, missing)) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  return stored_summary_from(file);
}

}  // namespace certinav
