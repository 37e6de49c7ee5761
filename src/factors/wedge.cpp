#include "factors/wedge.h"

#include "geometry/rotation.h"

namespace certinav {

using Eigen::Matrix3d;

WedgeFactor::WedgeFactor(const Edge& edge, const EdgePoint& point)
    : edge_(edge), rotation_(point.first.rotation), motion_(edge_motion(edge, point)) {
  const Eigen::Vector3d precisions = isotropic_precisions(edge.imu);
  weights_.head<9>().setConstant(std::sqrt(precisions[0] / 2));
  weights_.segment<3>(9).setConstant(std::sqrt(precisions[1]));
  weights_.tail<3>().setConstant(std::sqrt(precisions[2]));

  const auto& [N, a, c, correction] = motion_;
  const Matrix3d M = rotation_ * edge.imu.rotation;
  const Matrix3d misfit = N - M - 0.5 * (N + M) * hat(correction.head<3>());
  residual_ << Vector9d::Map(misfit.data()),
      a - rotation_ * (edge.imu.velocity + correction.segment<3>(3)),
      c - rotation_ * (edge.imu.position + correction.tail<3>());
  residual_.array() *= weights_.array();
}

EdgeJacobian<WedgeFactor::kRows> WedgeFactor::jacobian() const {
  using namespace tangent;
  const Preintegration& imu = edge_.imu;
  const Matrix3d& N = motion_.attitude;
  const Matrix3d half = 0.5 * hat(motion_.correction.head<3>());
  EdgeJacobian<kRows> out;
  out.topRows<9>().setZero();
  for (int axis = 0; axis < 3; ++axis) {
    const Matrix3d generator = hat(Eigen::Vector3d::Unit(axis));
    const Matrix3d by_first = -rotation_ * generator * imu.rotation * (Matrix3d::Identity() + half);
    const Matrix3d by_second = N * generator * (Matrix3d::Identity() - half);
    const Matrix3d by_correction = -0.5 * (N + rotation_ * imu.rotation) * generator;
    out.block<9, 1>(0, kFirst + axis) = Vector9d::Map(by_first.data());
    out.block<9, 1>(0, kSecond + axis) = Vector9d::Map(by_second.data());
    out.block<9, 6>(0, kBias) += Vector9d::Map(by_correction.data()) * imu.bias_jacobian.row(axis);
  }
  out.bottomRows<6>() = motion_jacobian(edge_, Matrix3d::Identity());
  out.block<3, 3>(9, kFirst) = rotation_ * hat(imu.velocity + motion_.correction.segment<3>(3));
  out.block<3, 3>(12, kFirst) = rotation_ * hat(imu.position + motion_.correction.tail<3>());
  out.block<3, 6>(9, kBias) = -rotation_ * imu.bias_jacobian.middleRows<3>(3);
  out.block<3, 6>(12, kBias) = -rotation_ * imu.bias_jacobian.bottomRows<3>();
  return weights_.asDiagonal() * out;
}

}  // namespace certinav
