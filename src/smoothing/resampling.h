#pragma once

#include <string>
#include <vector>

#include "certinav/smoothing/trajectory.h"
#include "smoothing/estimate.h"

namespace certinav {

/// The trajectory at the times that the options ask for, in order of time. Between keyframes it
/// follows the IMU and meets both; the sigmas are interpolated from those of `keyframes`.
Trajectory resample(const Estimate& estimate, const Trajectory& keyframes,
                    std::vector<std::string>& warnings);

}  // namespace certinav
