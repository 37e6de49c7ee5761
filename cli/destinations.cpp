#include "destinations.h"

#include <fmt/core.h>

#include <algorithm>

#include "atomic_file.h"
#include "certinav/error.h"
#include "options.h"
#include "report/result_files.h"

namespace certinav::cli {
namespace {

struct NamedPath {
  std::string_view option;
  std::filesystem::path path;
};

std::vector<NamedPath> given_paths(const Settings& settings, Option::Kind kind) {
  std::vector<NamedPath> paths;
  for (const auto& [name, value] : settings.given) {
    if (require_option(settings.command, name).kind == kind) paths.push_back({name, value});
  }
  return paths;
}

std::filesystem::path resolved(const std::filesystem::path& path) {
  std::error_code error;
  const auto absolute = std::filesystem::absolute(path, error);
  // Twice, since a link that follows "missing/.." shows only once those are folded away.
  const auto real =
      std::filesystem::weakly_canonical(std::filesystem::weakly_canonical(absolute, error), error);
  return error ? absolute : real;
}

/// Whether `inner` is `outer` or lies in it, by any chain of links.
bool lies_at_or_in(const std::filesystem::path& inner, const std::filesystem::path& outer) {
  const std::filesystem::path below = resolved(inner), above = resolved(outer);
  std::error_code missing;
  return std::filesystem::equivalent(below, above, missing) ||
         std::mismatch(above.begin(), above.end(), below.begin(), below.end()).first == above.end();
}

}  // namespace

void check_destinations(const Settings& settings, const std::vector<std::string>& names) {
  require_given(settings, "out");
  std::vector<NamedPath> outputs = given_paths(settings, Option::Kind::kOutput);
  std::erase_if(outputs, [](const NamedPath& output) { return output.option == "out"; });
  for (const std::string& name : names) outputs.push_back({"out", settings.paths.out / name});

  for (const NamedPath& output : outputs) {
    for (const NamedPath& input : given_paths(settings, Option::Kind::kInput)) {
      if (!lies_at_or_in(input.path, output.path)) continue;
      throw InputError(fmt::format("--{} would overwrite {}, the input given as --{}",
                                   output.option, input.path.string(), input.option));
    }
    for (const NamedPath& other : outputs) {
      if (other.option == output.option || !lies_at_or_in(other.path, output.path)) continue;
      throw InputError(fmt::format("--{} and --{} would both write {}", output.option, other.option,
                                   output.path.string()));
    }
    try {
      require_writable(output.path);
    } catch (const InputError& error) {
      throw InputError(fmt::format("--{}: {}", output.option, error.what()));
    }
  }
}

void check_result_destinations(const Settings& settings, bool has_output_times) {
  const bool resampled =
      has_output_times || is_given(settings, "output-rate") || is_given(settings, "output-times");
  // Whether there will be maps is not known until the fixes are read.
  std::vector<std::string> names =
      result_file_names({true, resampled, settings.sensor.has_value(), settings.sbet});
  std::ranges::move(earlier_result_files(settings.paths.out), std::back_inserter(names));
  check_destinations(settings, names);
}

}  // namespace certinav::cli
