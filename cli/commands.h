#pragma once

#include "certinav/report/results.h"
#include "run.h"
#include "settings.h"

namespace certinav::cli {

enum ExitStatus : int { kSuccess = 0, kFailure = 1, kBadInput = 2, kNoCertificate = 3 };

/// Serves both `smooth` and `certify`, which differ by one input.
ExitStatus run_smooth(const Settings& settings, const Host& host);
ExitStatus run_inspect(const Settings& settings, const Host& host);
ExitStatus run_simulate(const Settings& settings, const Host& host);
ExitStatus run_verify(const Settings& settings, const Host& host);

/// The middle of `run_smooth`, which writes nothing: smooths, or certifies `given`, and adds to
/// `notes` what the outputs need besides the result, such as the errors against `reference`.
SmoothResult solve(const Settings& settings, ImuLog imu, GnssLog gnss, SmoothOptions options,
                   const std::optional<Trajectory>& given,
                   const std::optional<Trajectory>& reference, RunNotes& notes);

}  // namespace certinav::cli
