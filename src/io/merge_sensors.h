#pragma once

#include <vector>

#include "certinav/sensors/logs.h"

namespace certinav {

/// Gives each gyro sample the accelerometer's reading at its stamp. Both lists are on one epoch.
/// Removes the samples that the accelerometer does not cover, and returns their number.
std::size_t merge_sensors(std::vector<ImuSample>& gyro, std::vector<ImuSample> accel);

}  // namespace certinav
