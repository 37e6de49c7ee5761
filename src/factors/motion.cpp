#include "factors/motion.h"

#include <Eigen/Geometry>

#include "geometry/rotation.h"

namespace certinav {

EarthMotion earth_motion(const Eigen::Vector3d& gravity, const Eigen::Vector3d& rate,
                         double duration) {
  EarthMotion out{.rate = rate, .turn = exp_map(duration * rate)};
  // The Earth turns so slowly that the series of Exp(rate t) g is exact after a few terms.
  Eigen::Vector3d term = duration * gravity;
  for (int order = 2; order < 7; ++order) {
    out.velocity += term;
    out.position += duration / order * term;
    term = duration / order * rate.cross(term);
  }
  return out;
}

EdgeMotion edge_motion(const Edge& edge, const EdgePoint& point) {
  const EarthMotion& earth = edge.earth;
  const auto& [first, second, bias, slow] = point;
  const Eigen::Vector3d shift = second.position - first.position;
  return {
      earth.turn * second.rotation,
      earth.turn * (second.velocity + earth.rate.cross(shift)) - first.velocity - earth.velocity,
      earth.turn * shift - edge.imu.duration * first.velocity - earth.position,
      edge.imu.bias_jacobian.lazyProduct(bias - edge.imu.nominal_bias)};
}

EdgeJacobian<6> motion_jacobian(const Edge& edge, const Eigen::Matrix3d& axes) {
  using namespace tangent;
  const Eigen::Matrix3d turned = axes * edge.earth.turn;
  const Eigen::Matrix3d coriolis = turned * hat(edge.earth.rate);
  EdgeJacobian<6> out = EdgeJacobian<6>::Zero();
  out.block<3, 3>(0, kFirst + kVelocity) = -axes;
  out.block<3, 3>(0, kFirst + kPosition) = -coriolis;
  out.block<3, 3>(0, kSecond + kVelocity) = turned;
  out.block<3, 3>(0, kSecond + kPosition) = coriolis;
  out.block<3, 3>(3, kFirst + kVelocity) = -edge.imu.duration * axes;
  out.block<3, 3>(3, kFirst + kPosition) = -turned;
  out.block<3, 3>(3, kSecond + kPosition) = turned;
  return out;
}

Eigen::Vector3d isotropic_precisions(const Preintegration& imu) {
  const Vector9d variances = imu.covariance.diagonal();
  return {3 / variances.head<3>().sum(), 3 / variances.segment<3>(3).sum(),
          3 / variances.tail<3>().sum()};
}

}  // namespace certinav
