#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace certinav {

/// What a later run needs of an earlier one's summary.json.
struct StoredSummary {
  int format_version = 0;
  std::vector<std::string> files;  ///< the names that its run wrote
  std::vector<std::pair<std::string, std::string>> settings;
  std::filesystem::path working_directory;  ///< empty if it was not recorded
};

/// Empty unless this is a summary that certinav wrote.
std::optional<StoredSummary> parse_summary(const std::string& text);

/// The same for an ordinary file. One that is missing or cannot be read is no summary either.
std::optional<StoredSummary> read_summary(const std::filesystem::path& path);

}  // namespace certinav
