#pragma once

#include "run.h"
#include "settings.h"

namespace certinav::cli {

enum ExitStatus : int { kSuccess = 0, kFailure = 1, kBadInput = 2, kNoCertificate = 3 };

/// Serves both `smooth` and `certify`, which differ by one input.
ExitStatus run_smooth(const Settings& settings, const Host& host);
ExitStatus run_inspect(const Settings& settings, const Host& host);
ExitStatus run_simulate(const Settings& settings, const Host& host);
ExitStatus run_verify(const Settings& settings, const Host& host);

}  // namespace certinav::cli
