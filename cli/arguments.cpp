#include "arguments.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>

#include "certinav/error.h"
#include "embedded.h"
#include "options.h"
#include "suggestion.h"

namespace certinav::cli {
namespace {

struct CommandText {
  Command command;
  const char* name;
  const char* purpose;
  const char* example;
};

constexpr std::array<CommandText, 5> kCommands{{
    {Command::kSmooth, "smooth", "Estimate a trajectory, and try to prove that it is optimal",
     "--imu imu.csv --gnss gnss.pos --out run"},
    {Command::kCertify, "certify", "Say how far another estimator's trajectory is from the optimum",
     "--imu imu.csv --gnss gnss.pos --trajectory theirs.tum --out run"},
    {Command::kInspect, "inspect", "Show what is understood of the logs, without solving",
     "--imu imu.csv --gnss gnss.pos"},
    {Command::kSimulate, "simulate", "Write a simulated log with its true trajectory",
     "--out log --duration 180 --outage 60,75"},
    {Command::kVerify, "verify", "Check a saved certificate, without the solver",
     "--certificate run/certificate.jsonl"},
}};

void add_flag(CLI::App& app, const Option& option, std::string_view group) {
  const std::string flag = fmt::format("--{}", option.name);
  const std::string help(option.help);
  CLI::Option* added = option.kind == Option::Kind::kSwitch
                           ? app.add_flag(flag, help)
                           : app.add_option(flag, CLI::callback_t(), help)
                                 ->type_name(std::string(option.placeholder));
  added->group(std::string(group))->take_all();
}

void add_command(CLI::App& program, const CommandText& text, bool with_flags) {
  CLI::App& app = *program.add_subcommand(text.name, text.purpose)->group("Commands");
  app.allow_extras();
  app.footer(fmt::format("Example: certinav {} {}", text.name, text.example));
  if (!with_flags) return;
  for (const OptionGroup* group : option_groups(text.command)) {
    for (const Option& option : group->options) add_flag(app, option, group->title);
  }
}

[[noreturn]] void refuse_command(const std::vector<std::string>& unknown) {
  std::vector<std::string_view> names(kCommands.size());
  std::transform(kCommands.begin(), kCommands.end(), names.begin(),
                 [](const CommandText& text) { return text.name; });
  if (unknown.empty() || unknown.front().starts_with('-')) {
    throw InputError(
        fmt::format("a command must come first, as in: certinav {} {}\n"
                    "certinav --help lists the commands",
                    kCommands.front().name, kCommands.front().example));
  }
  const std::string& typed = unknown.front();
  if (typed == "batch") throw InputError("batch needs the Python package: pip install .");
  const std::string_view nearest = nearest_name(typed, names);
  throw InputError(fmt::format("unknown command '{}'; {}", typed,
                               nearest.empty() ? "certinav --help lists the commands"
                                               : fmt::format("did you mean '{}'?", nearest)));
}

[[noreturn]] void refuse_argument(Command command, const std::string& argument) {
  if (!argument.starts_with("--")) {
    throw InputError(fmt::format(
        "unexpected '{}'; a value follows its option, and a list has no spaces", argument));
  }
  const std::string flag = argument.substr(0, argument.find('='));
  throw InputError(fmt::format("unknown option '{}'; did you mean '--{}'?", flag,
                               require_option(command, flag).name));
}

Settings settings_of(const CLI::App& app, Command command) {
  Settings settings{command};
  for (const CLI::Option* flag : app.get_options()) {
    for (const std::string& value : flag->results()) {
      const std::string& name = flag->get_lnames().front();
      // A flag that lacks its value has taken the next flag instead.
      set_option(settings, name, value.starts_with("--") ? "" : value);
    }
  }
  if (const auto rest = app.remaining(); !rest.empty()) refuse_argument(command, rest.front());
  if (!settings.paths.config.empty()) load_config(settings, settings.paths.config);
  return settings;
}

}  // namespace

std::optional<Settings> parse_arguments(std::vector<std::string> arguments) {
  CLI::App program(
      "Turns an IMU log and GNSS fixes into a trajectory, with a proof that it is "
      "optimal among all whose biases are near its own.",
      "certinav");
  program.get_formatter()->column_width(36);
  program.allow_extras()->require_subcommand(0, 1);
  program.set_version_flag("--version", fmt::format("certinav {}", embedded::kVersion));
  program.footer(
      "`certinav COMMAND --help` lists a command's options.\n"
      "The Python package adds `certinav batch`, for many logs, and reads bags.");
  // Adding a flag is slow, so a command that is not named gets none.
  for (const CommandText& text : kCommands) {
    add_command(program, text, std::ranges::count(arguments, text.name) > 0);
  }

  std::reverse(arguments.begin(), arguments.end());  // CLI11 takes them from the back
  try {
    program.parse(std::move(arguments));
  } catch (const CLI::Success& request) {
    program.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  for (const CommandText& text : kCommands) {
    const CLI::App& app = *program.get_subcommand(text.name);
    if (app.parsed() && program.remaining().empty()) return settings_of(app, text.command);
  }
  refuse_command(program.remaining());
}

}  // namespace certinav::cli
