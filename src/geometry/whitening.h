#pragma once

#include <Eigen/Core>
#include <cmath>

namespace certinav {

/// The inverse of A's lower Cholesky factor, so that W A W' = I. It reads A's lower triangle, and
/// holds NaN unless A is positive definite. At these sizes plain loops beat Eigen's blocked ones.
template <int N>
Eigen::Matrix<double, N, N> whitening(const Eigen::Matrix<double, N, N>& A) {
  Eigen::Matrix<double, N, N> factor;
  Eigen::Matrix<double, N, N> inverse = Eigen::Matrix<double, N, N>::Zero();
  for (int i = 0; i < N; ++i) {
    double pivot = A(i, i);
    for (int j = 0; j < i; ++j) {
      double sum = A(i, j);
      for (int k = 0; k < j; ++k) sum -= factor(i, k) * factor(j, k);
      factor(i, j) = sum * inverse(j, j);
      pivot -= factor(i, j) * factor(i, j);
    }
    inverse(i, i) = pivot > 0 ? 1 / std::sqrt(pivot) : NAN;
    for (int j = 0; j < i; ++j) {
      double sum = 0;
      for (int k = j; k < i; ++k) sum -= factor(i, k) * inverse(k, j);
      inverse(i, j) = sum * inverse(i, i);
    }
  }
  return inverse;
}

}  // namespace certinav
