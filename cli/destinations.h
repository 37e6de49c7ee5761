#pragma once

#include <filesystem>
#include <vector>

#include "settings.h"

namespace certinav::cli {

/// Throws `InputError` if a file that the run would write or remove cannot be written, is one of
/// its inputs, or is named twice. `names` are the files that belong in --out.
void check_destinations(const Settings& settings, const std::vector<std::string_view>& names);

}  // namespace certinav::cli
