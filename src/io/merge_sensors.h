#pragma once

#include <string_view>
#include <vector>

#include "certinav/sensors/logs.h"

namespace certinav {

/// Adds to each gyro sample's `accel` the accelerometer's reading at its stamp. Both lists are on
/// one epoch. Removes the samples that the accelerometer does not cover, and returns their number.
std::size_t merge_sensors(std::vector<ImuSample>& gyro, std::vector<ImuSample> accel);

/// As `merge_sensors`, for one list in which a sensor that has no reading is NaN. Samples with
/// neither count as removed.
std::size_t merge_turns(std::vector<ImuSample>& samples);

inline constexpr std::string_view kLacksOneSensor =
    "skipped, without both the gyro and the accelerometer near that time";

}  // namespace certinav
