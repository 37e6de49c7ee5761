#include "io/writers/vehicle_angles.h"

#include <fmt/core.h>

#include <cmath>

#include "geometry/rotation.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

/// With the cosine of the middle angle below this, rounding decides the other two, which are then
/// one turn. It is given to the last.
constexpr double kGimbalLock = 1e-9;

}  // namespace

VehicleAngles::VehicleAngles(const Trajectory& trajectory, const Eigen::Matrix3d& mounting)
    : frame_(trajectory.origin), mounting_(mounting) {}

Eigen::Matrix3d VehicleAngles::level_attitude(const NavState& state) const {
  Eigen::Matrix3d axes = state.rotation * mounting_.transpose();
  if (frame_) axes = frame_->level_axes(frame_->to_geodetic(state.position)).transpose() * axes;
  return axes;
}

Eigen::Vector3d VehicleAngles::angles(const NavState& state) const {
  const Eigen::Matrix3d axes = level_attitude(state);
  const Eigen::Vector3d forward = axes.col(0), left = axes.col(1), up = axes.col(2);

  const double level_reach = std::hypot(forward.x(), forward.y());
  const bool vertical = level_reach < kGimbalLock;
  Eigen::Vector3d degrees(
      vertical ? 0 : std::atan2(left.z(), up.z()), std::atan2(forward.z(), level_reach),
      vertical ? std::atan2(left.y(), -left.x()) : std::atan2(forward.x(), forward.y()));
  degrees /= kDegree;
  degrees.z() = std::fmod(degrees.z() + 360, 360);
  return degrees;
}

Eigen::Vector3d VehicleAngles::sigmas(const TrajectoryPoint& point) const {
  const Eigen::Vector3d radians = angles(point.state) * kDegree;
  const Eigen::Vector3d about = point.attitude_sigma / kDegree;
  const double pitch = radians.y(), heading = radians.z();
  const double along = std::hypot(about.x() * std::sin(heading), about.y() * std::cos(heading));
  const double across = std::hypot(about.x() * std::cos(heading), about.y() * std::sin(heading));
  const Eigen::Vector3d result(along / std::cos(pitch), across,
                               std::hypot(about.z(), along * std::tan(pitch)));
  return result.cwiseMin(180);
}

UprightMounting::UprightMounting(const Trajectory& trajectory) {
  Eigen::Vector3d mean_up = Eigen::Vector3d::Zero();
  for (const TrajectoryPoint& point : trajectory.points) mean_up += point.state.rotation.row(2);
  int vertical = 0;
  mean_up.cwiseAbs().maxCoeff(&vertical);
  const int ahead = vertical == 0 ? 2 : 0;
  const double sign = std::copysign(1.0, mean_up[vertical]);
  words = fmt::format("the IMU's {} axis stands for forward and its {} axis for {}", "xyz"[ahead],
                      "xyz"[vertical], sign > 0 ? "up" : "down");
  const Eigen::Vector3d forward = Eigen::Vector3d::Unit(ahead),
                        up = sign * Eigen::Vector3d::Unit(vertical);
  rotation << forward.transpose(), (hat(up) * forward).transpose(), up.transpose();
}

Eigen::Vector3d omega_phi_kappa(const Eigen::Matrix3d& attitude) {
  const Eigen::Matrix3d& R = attitude;
  const double cos_phi = std::hypot(R(0, 0), R(0, 1));
  const bool locked = cos_phi < kGimbalLock;
  return Eigen::Vector3d(locked ? 0 : std::atan2(-R(1, 2), R(2, 2)), std::atan2(R(0, 2), cos_phi),
                         locked ? std::atan2(R(1, 0), R(1, 1)) : std::atan2(-R(0, 1), R(0, 0))) /
         kDegree;
}

}  // namespace certinav
