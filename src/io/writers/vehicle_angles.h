#pragma once

#include <Eigen/Core>
#include <optional>

#include "certinav/smoothing/trajectory.h"
#include "geometry/earth.h"

namespace certinav {

/// Gives a vehicle's attitude as pilots and surveyors state it, against the level and north of the
/// place where it is. Without an origin, z is up and y is north everywhere.
class VehicleAngles {
 public:
  /// `mounting` takes IMU axes to the vehicle's forward, left and up.
  VehicleAngles(const Trajectory& trajectory, const Eigen::Matrix3d& mounting);

  /// Roll (right side down), pitch (nose up) and heading (clockwise from north, 0 to 360), degrees.
  Eigen::Vector3d angles(const NavState& state) const;

 private:
  std::optional<LocalFrame> frame_;
  Eigen::Matrix3d mounting_;
};

}  // namespace certinav
