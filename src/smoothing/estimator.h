#pragma once

#include <string>
#include <vector>

#include "smoothing/estimate.h"

namespace certinav {

/// Checks the logs and the options, makes every decision about the data, and descends from a first
/// guess or the options' initial trajectory. Only the fixes within `span` are used, if it is set.
/// The result is settled, and refers to `options`.
Estimate make_estimate(ImuLog imu, GnssLog gnss, const SmoothOptions& options,
                       std::vector<std::string>& warnings, const Trajectory* span = nullptr);

struct PosedProblem {
  Problem problem;
  State state;
  std::vector<double> times;  ///< of the keyframes
};

/// The problem of a plain run, for tests and experiments. It is pre-integrated at the prior mean
/// and comes with the first guess; or, if `settled`, it is the run's final problem and state.
PosedProblem plain_problem(ImuLog imu, GnssLog gnss, SmoothOptions options, bool settled = false);

}  // namespace certinav
