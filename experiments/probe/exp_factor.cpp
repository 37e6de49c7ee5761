#include "exp_factor.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include "factors/motion.h"
#include "geometry/rotation.h"

namespace certinav::probe {

ExpFactor::ExpFactor(const Edge& edge, const EdgePoint& point) {
  using namespace tangent;
  const Preintegration& imu = edge.imu;
  const EdgeMotion motion = edge_motion(edge, point);
  const Eigen::Matrix3d to_body = point.first.rotation.transpose();
  const Eigen::Vector3d xi = motion.correction.head<3>();
  const Eigen::Matrix3d relative = to_body * motion.attitude;
  const Eigen::Matrix3d misfit = (imu.rotation * exp_map(xi)).transpose() * relative;
  const Eigen::Vector3d angle = log_map(misfit);
  const Eigen::Vector3d velocity = to_body * motion.velocity;
  const Eigen::Vector3d position = to_body * motion.position;
  residual << angle, velocity - imu.velocity, position - imu.position;
  residual.tail<6>() -= motion.correction.tail<6>();

  const Eigen::Matrix3d by_turn = exp_right_jacobian(angle).inverse();
  jacobian.topRows<3>().setZero();
  jacobian.block<3, 3>(0, kFirst) = -by_turn * relative.transpose();
  jacobian.block<3, 3>(0, kSecond) = by_turn;
  jacobian.block<3, 6>(0, kBias) =
      -by_turn * misfit.transpose() * exp_right_jacobian(xi) * imu.bias_jacobian.topRows<3>();
  jacobian.bottomRows<6>() = motion_jacobian(edge, to_body);
  jacobian.block<3, 3>(3, kFirst) = hat(velocity);
  jacobian.block<3, 3>(6, kFirst) = hat(position);
  jacobian.block<6, 6>(3, kBias) = -imu.bias_jacobian.bottomRows<6>();

  const Eigen::LLT<Eigen::Matrix<double, 9, 9>> root(imu.covariance);
  root.matrixL().solveInPlace(residual);
  root.matrixL().solveInPlace(jacobian);
}

}  // namespace certinav::probe
