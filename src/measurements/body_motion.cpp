#include "measurements/body_motion.h"

#include <Eigen/Geometry>

#include "geometry/rotation.h"

namespace certinav {

BodyMotion body_motion(const std::vector<double>& times, const std::vector<NavState>& keyframes) {
  constexpr int kPowerSteps = 30;
  BodyMotion out{times, {}, {}};
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  Eigen::Vector3d travel = Eigen::Vector3d::Zero();
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (std::size_t k = 0; k < keyframes.size(); ++k) {
    const NavState& keyframe = keyframes[k];
    const Eigen::Vector3d& velocity =
        out.velocities.emplace_back(keyframe.rotation.transpose() * keyframe.velocity);
    spread += velocity * velocity.transpose();
    travel += velocity;
    up += keyframe.rotation.row(2);
    if (k > 0)
      out.turned += log_map(keyframes[k - 1].rotation.transpose() * keyframe.rotation).norm();
  }
  up.normalize();
  // A vehicle that never moves gets some level axis.
  const Eigen::Vector3d level = up.unitOrthogonal();
  spread += 1e-2 * static_cast<double>(keyframes.size()) * kStandingSpeed * kStandingSpeed *
            (Eigen::Matrix3d::Identity() - up * up.transpose());
  Eigen::Vector3d forward = travel + 1e-3 * level;
  for (int step = 0; step < kPowerSteps; ++step) forward = (spread * forward).normalized();
  if (forward.dot(travel) < 0) forward = -forward;
  const Eigen::Vector3d left = (up.cross(forward) + 1e-9 * forward.unitOrthogonal()).normalized();
  out.mounting << forward.transpose(), left.transpose(), forward.cross(left).transpose();
  return out;
}

}  // namespace certinav
