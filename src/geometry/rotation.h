#pragma once

#include <Eigen/Core>

namespace certinav {

/// The matrix with hat(a) b = a x b.
inline Eigen::Matrix3d hat(const Eigen::Vector3d& a) {
  Eigen::Matrix3d out;
  out << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return out;
}

/// vee((A - A') / 2), the inverse of `hat` on skew matrices.
inline Eigen::Vector3d vee_skew(const Eigen::Matrix3d& A) {
  return 0.5 * Eigen::Vector3d(A(2, 1) - A(1, 2), A(0, 2) - A(2, 0), A(1, 0) - A(0, 1));
}

/// Cay(phi) = inv(I - hat(phi) / 2) (I + hat(phi) / 2), a turn of 2 atan(|phi| / 2).
inline Eigen::Matrix3d cayley(const Eigen::Vector3d& phi) {
  const double quarter = 0.25 * phi.squaredNorm();
  return ((1 - quarter) * Eigen::Matrix3d::Identity() + hat(phi) + 0.5 * phi * phi.transpose()) /
         (1 + quarter);
}

/// J with Cay(phi + d) = Cay(phi) Cay(J d) to first order.
inline Eigen::Matrix3d cayley_right_jacobian(const Eigen::Vector3d& phi) {
  return (Eigen::Matrix3d::Identity() - 0.5 * hat(phi)) / (1 + 0.25 * phi.squaredNorm());
}

/// The turn of |phi| radians about phi.
Eigen::Matrix3d exp_map(const Eigen::Vector3d& phi);

/// The inverse of `exp_map`, with a norm of at most pi.
Eigen::Vector3d log_map(const Eigen::Matrix3d& rotation);

/// J with Exp(phi + d) = Exp(phi) Exp(J d) to first order.
Eigen::Matrix3d exp_right_jacobian(const Eigen::Vector3d& phi);

/// The rotation nearest to A in the Frobenius norm.
Eigen::Matrix3d nearest_rotation(const Eigen::Matrix3d& A);

}  // namespace certinav
