#pragma once

#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/sensors/state.h"

namespace certinav {

/// The few most likely values, to about a quarter of a second, of what takes an IMU time to a GNSS
/// time, for two clocks that may have nothing in common. It correlates the size of the change in
/// acceleration, which is the same in any axes.
std::vector<double> likely_shifts(const ImuLog& imu, const GnssLog& gnss, double gravity,
                                  const Bias& prior_mean);

}  // namespace certinav
