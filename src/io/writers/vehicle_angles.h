#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>

#include "certinav/smoothing/trajectory.h"
#include "geometry/earth.h"

namespace certinav {

/// Gives a vehicle's attitude as pilots and surveyors state it, against the level and north of the
/// place where it is. Without an origin, z is up and y is north everywhere.
class VehicleAngles {
 public:
  /// `mounting` takes IMU axes to the vehicle's forward, left and up.
  VehicleAngles(const Trajectory& trajectory, const Eigen::Matrix3d& mounting);

  /// The rotation from the vehicle's axes to the east, north and up of its place.
  Eigen::Matrix3d level_attitude(const NavState& state) const;

  /// Roll (right side down), pitch (nose up) and heading (clockwise from north, 0 to 360), degrees.
  Eigen::Vector3d angles(const NavState& state) const;

  /// Their sigmas in degrees, from those about the local axes, which are taken as independent.
  Eigen::Vector3d sigmas(const TrajectoryPoint& point) const;

 private:
  std::optional<LocalFrame> frame_;
  Eigen::Matrix3d mounting_;
};

/// What stands in where the mounting is not known. The IMU axis that is most often vertical is up
/// or down, which keeps the angles away from their singularity.
struct UprightMounting {
  explicit UprightMounting(const Trajectory& trajectory);

  Eigen::Matrix3d rotation;
  std::string words;  ///< as "the IMU's x axis stands for forward and its z axis for down"
};

/// The angles in degrees with attitude = Rx(omega) Ry(phi) Rz(kappa), as photogrammetry has them.
Eigen::Vector3d omega_phi_kappa(const Eigen::Matrix3d& attitude);

}  // namespace certinav
