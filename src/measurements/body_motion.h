// A trajectory as the vehicle feels it, from which a sensor in the vehicle's axes takes its start.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "certinav/sensors/state.h"

namespace certinav {

struct BodyMotion {
  std::vector<double> times;                ///< of the keyframes
  std::vector<Eigen::Vector3d> velocities;  ///< in IMU axes
  /// IMU axes to forward, left and up. Forward is the line along which it mostly moves, in the
  /// sense in which it goes furthest, and up is as near to its mean up as that allows.
  Eigen::Matrix3d mounting;
  double turned = 0;  ///< rad, summed over the keyframes
};

BodyMotion body_motion(const std::vector<double>& times, const std::vector<NavState>& keyframes);

/// m/s below which a vehicle counts as standing, and its readings have errors of another grade.
constexpr double kStandingSpeed = 0.3;

}  // namespace certinav
