#include "options.h"

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/ascii.h"
#include "suggestion.h"

namespace certinav::cli {
namespace {

std::string table_spelling(std::string_view name) {
  std::string spelling = lower_case(name);
  std::replace(spelling.begin(), spelling.end(), '_', '-');
  return spelling.erase(0, spelling.find_first_not_of('-'));
}

}  // namespace

std::vector<const OptionGroup*> option_groups(Command command) {
  std::vector<const OptionGroup*> groups;
  for (const OptionGroup& group : option_table()) {
    if (std::count(group.commands.begin(), group.commands.end(), command) > 0) {
      groups.push_back(&group);
    }
  }
  return groups;
}

const Option* find_option(Command command, std::string_view name) {
  const std::string spelling = table_spelling(name);
  for (const OptionGroup* group : option_groups(command)) {
    for (const Option& option : group->options) {
      if (option.name == spelling) return &option;
    }
  }
  return nullptr;
}

const Option& require_option(Command command, std::string_view name) {
  if (const Option* option = find_option(command, name)) return *option;
  std::vector<std::string_view> names;
  for (const OptionGroup* group : option_groups(command)) {
    for (const Option& option : group->options) names.push_back(option.name);
  }
  const std::string_view nearest = nearest_name(table_spelling(name), names);
  if (nearest.empty()) {
    throw InputError(fmt::format("unknown option '{}'; --help lists the options", name));
  }
  throw InputError(fmt::format("unknown option '{}'; did you mean '{}{}'?", name,
                               name.starts_with('-') ? "--" : "", nearest));
}

void set_option(Settings& settings, std::string_view name, std::string_view text) {
  const Option& option = require_option(settings.command, name);
  if (text.empty()) throw InputError(fmt::format("--{} has no value", option.name));
  try {
    option.apply(settings, text);
  } catch (const InputError& rule) {
    throw InputError(fmt::format("--{}: '{}' {}", option.name, text, rule.what()));
  }
  if (option.kind != Option::Kind::kRepeated) {
    std::erase_if(settings.given, [&](const auto& entry) { return entry.first == option.name; });
  }
  settings.given.emplace_back(option.name, text);
}

bool is_given(const Settings& settings, std::string_view name) {
  return std::any_of(settings.given.begin(), settings.given.end(),
                     [&](const auto& entry) { return entry.first == name; });
}

void require_given(const Settings& settings, std::string_view name) {
  if (is_given(settings, name)) return;
  const Option& option = require_option(settings.command, name);
  throw InputError(fmt::format("--{} {} is required. {}.", name, option.placeholder, option.help));
}

}  // namespace certinav::cli
