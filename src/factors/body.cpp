#include "factors/body.h"

#include <cmath>

#include "factors/motion.h"
#include "geometry/rotation.h"
#include "geometry/small_products.h"
#include "geometry/whitening.h"

namespace certinav {

using Eigen::Matrix3d;
using tangent::kBias;
using tangent::kFirst;
using tangent::kSecond;

[[gnu::flatten]] BodyFactor::BodyFactor(const Edge& edge, const EdgePoint& point)
    : edge_(edge),
      to_body_(point.first.rotation.transpose()),
      whitener_(whitening(edge.imu.covariance)),
      chordal_weight_(std::sqrt(isotropic_precisions(edge.imu)[0])) {
  const EdgeMotion motion = edge_motion(edge, point);
  misfit_ = edge.imu.rotation.transpose() * (to_body_ * motion.attitude);
  motion_ << to_body_ * motion.velocity, to_body_ * motion.position;
  Vector9d error;
  error << vee_skew(misfit_), motion_.col(0) - edge.imu.velocity,
      motion_.col(1) - edge.imu.position;
  error -= motion.correction;
  residual_ << whitener_.lazyProduct(error), chordal_weight_ * (3 - misfit_.trace()) / 2;
}

CERTINAV_WIDE_KERNEL EdgeJacobian<BodyFactor::kRows> BodyFactor::jacobian() const {
  const Matrix3d& dR = edge_.imu.rotation;
  const Matrix3d spread = 0.5 * (misfit_.trace() * Matrix3d::Identity() - misfit_);
  EdgeJacobian<kRows> out;
  out.topRows<3>().setZero();
  out.block<3, 3>(0, kFirst) = -spread * dR.transpose();
  out.block<3, 3>(0, kSecond) = spread.transpose();
  out.middleRows<6>(3) = motion_jacobian(edge_, to_body_);
  out.block<3, 3>(3, kFirst) = hat(motion_.col(0));
  out.block<3, 3>(6, kFirst) = hat(motion_.col(1));
  out.block<9, 6>(0, kBias) = -edge_.imu.bias_jacobian;
  // The whitener is lower triangular, so from the last row up it can be applied in place.
  for (int row = 8; row >= 0; --row) {
    out.row(row) *= whitener_(row, row);
    add_columns<tangent::kCount>(
        out.data(), row, [&](int k) { return whitener_(row, k); }, &out(row, 0));
  }
  const Eigen::Vector3d axis = chordal_weight_ * vee_skew(misfit_);
  out.row(9).setZero();
  out.block<1, 3>(9, kFirst) = -(dR * axis).transpose();
  out.block<1, 3>(9, kSecond) = axis.transpose();
  return out;
}

void BodyFactor::add_curvature(EdgeMatrix& hessian) const {
  const Matrix3d& dR = edge_.imu.rotation;
  const Vector9d pull = whitener_.transpose().lazyProduct(residual_.head<9>());
  // Half the cost changes with E as <by_misfit, E>, to first order.
  const Matrix3d by_misfit =
      0.5 * (hat(pull.head<3>()) - chordal_weight_ * residual_[9] * Matrix3d::Identity());
  const Matrix3d left = misfit_ * by_misfit.transpose();
  const Eigen::Map<const Eigen::Matrix<double, 3, 2>> by_motion(pull.data() + 3);
  hessian.block<3, 3>(kFirst, kFirst) +=
      rotation_curvature(dR * left * dR.transpose() + by_motion * motion_.transpose());
  hessian.block<3, 3>(kSecond, kSecond) += rotation_curvature(misfit_.transpose() * by_misfit);

  Eigen::Matrix<double, 3, 6> crosses;
  crosses << hat(by_motion.col(0)), hat(by_motion.col(1));
  EdgeJacobian<3> mixed = crosses.lazyProduct(motion_jacobian(edge_, to_body_));
  mixed.middleCols<3>(kSecond) = dR * (left.trace() * Matrix3d::Identity() - left) * misfit_;
  hessian.block<3, tangent::kCount>(kFirst, 0) += mixed;
  hessian.block<tangent::kCount, 3>(0, kFirst) += mixed.transpose();
}

}  // namespace certinav
