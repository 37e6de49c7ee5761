#include "io/writers/vehicle_angles.h"

#include <cmath>

#include "sensors/constants.h"

namespace certinav {

VehicleAngles::VehicleAngles(const Trajectory& trajectory, const Eigen::Matrix3d& mounting)
    : frame_(trajectory.origin), mounting_(mounting) {}

Eigen::Vector3d VehicleAngles::angles(const NavState& state) const {
  Eigen::Matrix3d axes = state.rotation * mounting_.transpose();
  if (frame_) axes = frame_->level_axes(frame_->to_geodetic(state.position)).transpose() * axes;
  const Eigen::Vector3d forward = axes.col(0), left = axes.col(1), up = axes.col(2);

  const double level_reach = std::hypot(forward.x(), forward.y());
  // With the nose straight up or down, roll and heading are one turn. It is given to the heading.
  const bool vertical = level_reach < 1e-9;
  Eigen::Vector3d degrees(
      vertical ? 0 : std::atan2(left.z(), up.z()), std::atan2(forward.z(), level_reach),
      vertical ? std::atan2(left.y(), -left.x()) : std::atan2(forward.x(), forward.y()));
  degrees /= kDegree;
  degrees.z() = std::fmod(degrees.z() + 360, 360);
  return degrees;
}

}  // namespace certinav
