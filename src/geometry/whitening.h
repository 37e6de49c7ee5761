#pragma once

#include <Eigen/Core>
#include <cmath>

namespace certinav {

/// The inverse of A's lower Cholesky factor, so that W A W' = I. It reads A's lower triangle, and
/// holds NaN unless A is positive definite. At these sizes plain loops beat Eigen's blocked ones.
template <int N>
Eigen::Matrix<double, N, N> whitening(const Eigen::Matrix<double, N, N>& A) {
  // Gauss's elimination, so that no root lies on the way from one pivot to the next.
  Eigen::Matrix<double, N, N> rest = A;
  Eigen::Matrix<double, N, N> inverse = Eigen::Matrix<double, N, N>::Zero();
#pragma GCC unroll 9
  for (int j = 0; j < N; ++j) {
    const double reciprocal = rest(j, j) > 0 ? 1 / rest(j, j) : NAN;
    inverse(j, j) = 1;
#pragma GCC unroll 9
    for (int i = j + 1; i < N; ++i) {
      const double share = rest(i, j) * reciprocal;
#pragma GCC unroll 9
      for (int k = j + 1; k <= i; ++k) rest(i, k) -= share * rest(k, j);
#pragma GCC unroll 9
      for (int k = 0; k <= j; ++k) inverse(i, k) -= share * inverse(j, k);
    }
    const double root = std::sqrt(reciprocal);
#pragma GCC unroll 9
    for (int k = 0; k <= j; ++k) inverse(j, k) *= root;
  }
  return inverse;
}

/// No less than the largest eigenvalue of a symmetric matrix.
inline double eigenvalue_bound(const Eigen::Matrix3d& A) {
  return A.cwiseAbs().colwise().sum().maxCoeff();
}

}  // namespace certinav
