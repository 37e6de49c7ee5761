#pragma once

#include "run.h"
#include "settings.h"

namespace certinav::cli {

/// Reads --imu or --bag with the reading options. Throws `InputError` if neither was given.
ImuLog load_imu(const Settings& settings, const Host& host);

/// Reads --gnss or --bag with the reading options. Throws `InputError` if neither was given.
GnssLog load_gnss(const Settings& settings, const Host& host);

/// The options for `smooth` or `certify`, with the files that they name read in, but for
/// --output-times, which `solve` reads. Options that contradict each other throw `InputError`.
SmoothOptions smooth_options(const Settings& settings, const GnssLog& gnss);

}  // namespace certinav::cli
