#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/sensors/state.h"

namespace certinav {

struct TrajectoryPoint {
  double time = 0;  ///< s after the trajectory's epoch, on the GNSS clock
  NavState state;
  Bias bias = Bias::Zero();
  Eigen::Vector3d position_sigma = Eigen::Vector3d::Zero();  ///< m
  Eigen::Vector3d velocity_sigma = Eigen::Vector3d::Zero();  ///< m/s
  Eigen::Vector3d attitude_sigma = Eigen::Vector3d::Zero();  ///< rad, about the local axes
  Bias bias_sigma = Bias::Zero();
};

struct Trajectory {
  std::vector<TrajectoryPoint> points;
  Clock clock;
  /// For geodetic input: latitude, longitude (degrees) and ellipsoidal height (m) of the local
  /// frame's origin. The frame is Cartesian, with the east, north and up of that point.
  std::optional<Eigen::Vector3d> origin;
  bool has_velocity = true;  ///< false for a file that lacks them, such as a TUM file
  bool has_bias = true;
  /// False for a reference made of fixes. A point of one that has no height has an infinite
  /// vertical sigma.
  bool has_attitude = true;
};

}  // namespace certinav
