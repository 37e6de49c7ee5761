// What the outputs tell of how the sensors sit and run.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "certinav/report/results.h"

namespace certinav {

/// Every estimated constant once, with the time offset and the lever arm among them.
std::vector<EstimatedConstant> estimated_constants(const Calibration& calibration);

/// As "0.12 ± 0.0031 s", with `plus_minus` for the sign.
std::string constant_in_words(const EstimatedConstant& constant, std::string_view plus_minus);

/// The mounting that was stated, or else the one that was estimated.
std::optional<Eigen::Matrix3d> known_mounting(const SmoothResult& result, const RunNotes& notes);

/// The roll, pitch and yaw in degrees that --mounting takes for this rotation.
Eigen::Vector3d mounting_angles(const Eigen::Matrix3d& mounting);

/// The poses of a camera or a scanner. Their position sigmas add what the attitude's gives at the
/// offset, as if the two were independent.
Trajectory sensor_poses(const Trajectory& imu, const SensorMount& mount);

}  // namespace certinav
