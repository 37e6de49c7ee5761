#include "geometry/rotation.h"

#include <Eigen/Geometry>
#include <Eigen/SVD>
#include <cmath>

namespace certinav {

Eigen::Matrix3d exp_map(const Eigen::Vector3d& phi) {
  const double half = 0.5 * phi.norm();
  const Eigen::Vector3d vector = (half < 1e-8 ? 0.5 : 0.5 * std::sin(half) / half) * phi;
  return Eigen::Quaterniond(std::cos(half), vector.x(), vector.y(), vector.z()).toRotationMatrix();
}

Eigen::Vector3d log_map(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

Eigen::Matrix3d exp_right_jacobian(const Eigen::Vector3d& phi) {
  const double square = phi.squaredNorm();
  const double angle = std::sqrt(square);
  const bool small = angle < 1e-3;
  const double first = small ? 0.5 - square / 24 : (1 - std::cos(angle)) / square;
  const double second = small ? 1.0 / 6 - square / 120 : (1 - std::sin(angle) / angle) / square;
  const Eigen::Matrix3d skew = hat(phi);
  return Eigen::Matrix3d::Identity() - first * skew + second * skew * skew;
}

Eigen::Matrix3d nearest_rotation(const Eigen::Matrix3d& A) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(A, Eigen::ComputeFullU | Eigen::ComputeFullV);
  Eigen::Matrix3d left = svd.matrixU();
  if (left.determinant() * svd.matrixV().determinant() < 0) left.col(2) *= -1;
  return left * svd.matrixV().transpose();
}

}  // namespace certinav
