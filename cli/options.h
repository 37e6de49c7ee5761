#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "settings.h"

// One table of options serves the flags, configuration files, the help, the settings shown in the
// outputs, and Python's keywords.

namespace certinav::cli {

struct Option {
  enum class Kind {
    kValue,
    kSwitch,   ///< needs no value on the command line; elsewhere true or false
    kInput,    ///< a path that is read
    kOutput,   ///< a path that is written
    kRepeated  ///< each use adds a value
  };

  std::string_view name;         ///< as the flag, without its dashes
  std::string_view placeholder;  ///< the form of the value, as "X,Y,Z|auto"
  std::string_view help;
  /// Throws `InputError` with the rule that the text breaks.
  void (*apply)(Settings& settings, std::string_view text);
  Kind kind = Kind::kValue;
};

struct OptionGroup {
  std::string_view title;
  std::vector<Command> commands;
  std::vector<Option> options;
};

/// Every option of every command.
const std::vector<OptionGroup>& option_table();

/// The groups that a command takes, in the order of its help.
std::vector<const OptionGroup*> option_groups(Command command);

/// The option of that name, in which letter case, leading dashes and "_" for "-" do not matter; or
/// null if the command has none.
const Option* find_option(Command command, std::string_view name);

/// As `find_option`, but an unknown name throws `InputError`, with the nearest name there is.
const Option& require_option(Command command, std::string_view name);

/// Sets an option of `settings.command`. A list is separated by commas. An unknown name or a bad
/// value throws `InputError`.
void set_option(Settings& settings, std::string_view name, std::string_view text);

/// Whether the option has been set. `name` is as in the table.
bool is_given(const Settings& settings, std::string_view name);

/// Throws `InputError`, saying what the option is for, unless it has been set.
void require_given(const Settings& settings, std::string_view name);

/// Sets the options of a YAML file or of an earlier run's summary.json, but for those that are set
/// already. So call it last.
void load_config(Settings& settings, const std::filesystem::path& path);

}  // namespace certinav::cli
