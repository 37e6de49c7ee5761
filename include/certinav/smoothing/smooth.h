#pragma once

#include "certinav/sensors/logs.h"
#include "certinav/smoothing/options.h"
#include "certinav/smoothing/result.h"

namespace certinav {

/// Estimates the trajectory with no initial attitude, and tries to prove it the global optimum.
/// Bad input throws `InputError`; a gap that stays is a status.
SmoothResult smooth(ImuLog imu, GnssLog gnss, const SmoothOptions& options = {});

/// As `smooth`, and sets `given_cost` to the cost of another estimator's trajectory under the same
/// model. Velocities and biases that it lacks are fitted, and a warning says so.
SmoothResult certify(ImuLog imu, GnssLog gnss, const Trajectory& given,
                     const SmoothOptions& options = {});

}  // namespace certinav
