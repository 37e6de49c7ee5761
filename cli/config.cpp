#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>

#include "certinav/error.h"
#include "io/ascii.h"
#include "io/text.h"
#include "options.h"
#include "report/stored_summary.h"
#include "report/summary.h"
#include "values.h"

namespace certinav::cli {
namespace {

constexpr int kConfigVersion = 1;

InputError config_error(const std::filesystem::path& path, const YAML::Mark& mark,
                        std::string_view cause) {
  return InputError(fmt::format("{}, line {}: {}", path.string(), mark.line + 1, cause));
}

/// A value as the command line would have it: a list is joined by commas.
std::string as_flag_value(const YAML::Node& node) {
  if (node.IsScalar() || node.IsNull()) return node.Scalar();
  std::string text;
  for (std::size_t i = 0; i < node.size(); ++i) {
    if (node.IsMap() || !node[i].IsScalar()) {
      throw InputError("a value must be a number, a word or a list of them");
    }
    text += (i > 0 ? "," : "") + node[i].Scalar();
  }
  return text;
}

/// A repeated option takes a list of lists, as [[10, 20], [40, 45]].
std::vector<std::string> flag_values(const Option& option, const YAML::Node& node) {
  const bool several = option.kind == Option::Kind::kRepeated && node.IsSequence() &&
                       (node.size() == 0 || node[0].IsSequence());
  if (!several) return {as_flag_value(node)};
  std::vector<std::string> values;
  for (const YAML::Node& item : node) values.push_back(as_flag_value(item));
  return values;
}

/// `inspect` takes the file that is written for `smooth` or `certify`.
bool is_for_smoothing_only(const Settings& settings, std::string_view key) {
  return settings.command == Command::kInspect && find_option(Command::kInspect, key) == nullptr &&
         find_option(Command::kCertify, key) != nullptr;
}

const Option& option_in_file(const Settings& settings, std::string_view key) {
  const Option& option = require_option(settings.command, key);
  if (option.name == "config") throw InputError("a configuration cannot name another one");
  return option;
}

/// A relative path starts from `folder`.
void set_from_file(Settings& settings, const Option& option, const std::string& text,
                   const std::filesystem::path& folder) {
  const bool is_path = option.kind == Option::Kind::kInput || option.kind == Option::Kind::kOutput;
  set_option(settings, option.name, is_path && !text.empty() ? (folder / text).string() : text);
}

/// Where the earlier run wrote is left out, so that repeating it replaces nothing unasked.
void repeat_run(Settings& settings, const StoredSummary& summary) {
  if (summary.format_version > kSummaryVersion) {
    throw InputError(fmt::format("format_version is {}, and this release of certinav reads {}",
                                 summary.format_version, kSummaryVersion));
  }
  if (settings.command == Command::kSimulate) {
    throw InputError("this is the summary of a smoothed log, which simulate cannot repeat");
  }
  // Where that run's directory is gone, as on another machine, the current one stands in for it.
  std::error_code gone;
  const bool elsewhere = std::filesystem::is_directory(summary.working_directory, gone) &&
                         !std::filesystem::equivalent(summary.working_directory, ".", gone);
  for (const auto& [name, text] : summary.settings) {
    if (is_for_smoothing_only(settings, name)) continue;
    if (name == "trajectory" && settings.command == Command::kSmooth) {
      throw InputError("this is the summary of a run of certify, so repeat it with that command");
    }
    const Option& option = option_in_file(settings, name);
    if (option.kind == Option::Kind::kOutput || is_given(settings, option.name)) continue;
    set_from_file(settings, option, text, elsewhere ? summary.working_directory : "");
  }
}

class ConfigReader {
 public:
  ConfigReader(Settings& settings, const std::filesystem::path& path)
      : settings_(settings), path_(path) {}

  void read(const YAML::Node& document) {
    if (document.IsNull()) return;
    if (!document.IsMap()) {
      throw config_error(path_, document.Mark(), "expected lines of the form 'option: value'");
    }
    // The version comes first, since a later one would explain an unknown option.
    for (const bool version : {true, false}) {
      for (const auto& entry : document) {
        if (is_version_key(entry.first.Scalar()) == version) read_entry(entry.first, entry.second);
      }
    }
  }

 private:
  static bool is_version_key(std::string_view key) {
    return is_word(key, "format_version") || is_word(key, "format-version");
  }

  static void check_version(const YAML::Node& value) {
    if (is_word(value.Scalar(), std::to_string(kConfigVersion))) return;
    throw InputError(fmt::format("format_version is '{}', and this release of certinav reads {}",
                                 value.Scalar(), kConfigVersion));
  }

  void read_entry(const YAML::Node& key, const YAML::Node& value) try {
    if (is_version_key(key.Scalar())) {
      check_version(value);
    } else if (!is_for_smoothing_only(settings_, key.Scalar())) {
      set(option_in_file(settings_, key.Scalar()), value);
    }
  } catch (const InputError& error) {
    throw config_error(path_, key.Mark(), error.what());
  }

  void set(const Option& option, const YAML::Node& value) {
    if (!seen_.insert(option.name).second) {
      throw InputError(fmt::format("{} is given twice", option.name));
    }
    if (is_given(settings_, option.name)) return;
    for (const std::string& text : flag_values(option, value)) {
      set_from_file(settings_, option, text, path_.parent_path());
    }
  }

  Settings& settings_;
  std::filesystem::path path_;
  std::set<std::string_view> seen_;
};

}  // namespace

void load_config(Settings& settings, const std::filesystem::path& path) {
  // A long run's summary can be larger than a configuration may be, so it is tried as it is first.
  std::optional<StoredSummary> summary = read_summary(path);
  const std::string text = summary ? "" : read_text(path);
  if (!summary) summary = parse_summary(text);
  if (summary) {
    try {
      return repeat_run(settings, *summary);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    }
  }
  ConfigReader reader(settings, path);
  try {
    for (const YAML::Node& document : YAML::LoadAll(text)) reader.read(document);
  } catch (const YAML::Exception& error) {
    // These are yaml-cpp's words for passing its limit on depth.
    if (error.msg == YAML::ErrorMsg::BAD_FILE) {
      throw config_error(path, error.mark,
                         "the YAML is nested too deeply; a value is at most a list of lists");
    }
    const std::string rest = text.substr(std::min<std::size_t>(error.mark.pos, text.size()));
    const std::string place = rest.empty() ? "the end" : excerpt(rest.substr(0, rest.find('\n')));
    throw config_error(path, error.mark, fmt::format("not valid YAML at {}: {}", place, error.msg));
  }
}

}  // namespace certinav::cli
