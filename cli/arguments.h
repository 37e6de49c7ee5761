#pragma once

#include <optional>
#include <string>
#include <vector>

#include "settings.h"

namespace certinav::cli {

/// The settings that a command line and its configuration file ask for; or nothing, once the help
/// or the version has been printed. A bad command line throws `InputError`.
std::optional<Settings> parse_arguments(std::vector<std::string> arguments);

}  // namespace certinav::cli
