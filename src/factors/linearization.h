// What the factors share: an edge's variables, their tangent space and its normal equations.
#pragma once

#include <Eigen/Core>
#include <cstddef>

#include "factors/problem.h"

namespace certinav {

/// A step of an edge's variables. A rotation moves as R Exp(step), and the rest by addition.
namespace tangent {
constexpr int kFirst = 0;
constexpr int kSecond = 9;
constexpr int kBias = 18;
constexpr int kCount = 24;
constexpr int kVelocity = 3;  ///< within a keyframe, after its rotation
constexpr int kPosition = 6;  ///< within a keyframe
}  // namespace tangent

using Vector9d = Eigen::Matrix<double, 9, 1>;
using EdgeVector = Eigen::Matrix<double, tangent::kCount, 1>;
using EdgeMatrix = Eigen::Matrix<double, tangent::kCount, tangent::kCount>;

template <int Rows>
using EdgeJacobian = Eigen::Matrix<double, Rows, tangent::kCount, Eigen::RowMajor>;

/// The values of one edge's variables.
struct EdgePoint {
  const NavState& first;
  const NavState& second;
  const Bias& bias;
};

inline EdgePoint edge_point(const Problem& problem, const State& state, std::size_t edge) {
  return {state.keyframes[edge], state.keyframes[edge + 1],
          state.biases[problem.edges[edge].bias_block]};
}

/// Half the gradient and half the Hessian of an edge's cost.
struct EdgeSystem {
  EdgeMatrix hessian = EdgeMatrix::Zero();
  EdgeVector gradient = EdgeVector::Zero();

  /// Adds `count` residuals, whose Jacobians follow one another in memory.
  void add_rows(const double* jacobians, const double* residuals, int count);
};

/// The Hessian of <M, Exp(step)> at zero.
inline Eigen::Matrix3d rotation_curvature(const Eigen::Matrix3d& M) {
  return 0.5 * (M + M.transpose()) - M.trace() * Eigen::Matrix3d::Identity();
}

}  // namespace certinav
