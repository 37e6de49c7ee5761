#pragma once

#include <string>
#include <vector>

#include "settings.h"

namespace certinav::cli {

/// Throws `InputError` if a file that the run would write or remove cannot be written, is one of
/// its inputs, or is named twice. `names` are the files that belong in --out.
void check_destinations(const Settings& settings, const std::vector<std::string>& names);

/// The same for the files of `smooth`. `has_output_times` tells of times that no option gave.
void check_result_destinations(const Settings& settings, bool has_output_times = false);

}  // namespace certinav::cli
