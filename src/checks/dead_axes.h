#pragma once

#include <string>
#include <vector>

#include "certinav/sensors/logs.h"

namespace certinav {

/// A doubt for each axis that keeps one value while the others have noise, and for a gyro of zeros
/// in a log whose accelerometer has noise. A simulated log with no noise has none.
std::vector<std::string> dead_axes(const ImuLog& imu);

}  // namespace certinav
