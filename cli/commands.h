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

/// The middle of `run_smooth`, which reads and writes nothing: smooths, or certifies `given`, and
/// puts the errors against `reference` in `notes`.
SmoothResult solve(const Settings& settings, ImuLog imu, GnssLog gnss, const SmoothOptions& options,
                   const std::optional<Trajectory>& given,
                   const std::optional<Trajectory>& reference, RunNotes& notes);

}  // namespace certinav::cli
