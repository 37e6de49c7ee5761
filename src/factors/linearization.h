// What the factors share: an edge's variables, their tangent space and its normal equations.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <span>

#include "factors/problem.h"
#include "geometry/small_products.h"

namespace certinav {

/// A step of an edge's variables. A rotation moves as R Exp(step), and the rest by addition.
/// The slow states of both keyframes follow these.
namespace tangent {
constexpr int kFirst = 0;
constexpr int kSecond = 9;
constexpr int kBias = 18;
constexpr int kCount = 24;
constexpr int kVelocity = 3;  ///< within a keyframe, after its rotation
constexpr int kPosition = 6;  ///< within a keyframe
}  // namespace tangent

using Vector9d = Eigen::Matrix<double, 9, 1>;

/// The length of an edge's vectors, which are padded with zeros for `add_product`.
constexpr int tangent_size(int slow_states) { return in_fours(tangent::kCount + 2 * slow_states); }

constexpr int kLargestTangent = tangent_size(kMostSlowStates);
using EdgeVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kLargestTangent, 1>;
using EdgeMatrix = SmallMatrix<kLargestTangent, kLargestTangent>;

template <int Rows>
using EdgeJacobian = Eigen::Matrix<double, Rows, tangent::kCount, Eigen::RowMajor>;

/// The values of one edge's variables.
struct EdgePoint {
  const NavState& first;
  const NavState& second;
  const Bias& bias;
  std::span<const double> slow = {};  ///< of the first keyframe, and then of the second

  int slow_states() const { return static_cast<int>(slow.size() / 2); }
};

inline EdgePoint edge_point(const Problem& problem, const State& state, std::size_t edge) {
  const auto slow = static_cast<std::size_t>(problem.slow_states);
  return {state.keyframes[edge],
          state.keyframes[edge + 1],
          state.biases[problem.edges[edge].bias_block],
          {state.slow.data() + edge * slow, 2 * slow}};
}

/// An edge's cost, with half its gradient and half its Hessian.
struct EdgeSystem {
  explicit EdgeSystem(int slow_states = 0);

  /// Adds `count` residuals, whose Jacobians have `width` entries and follow one another in memory.
  void add_rows(const double* jacobians, const double* residuals, int count,
                int width = tangent::kCount);

  EdgeMatrix hessian;  ///< its lower triangle alone counts
  EdgeVector gradient;
  double cost = 0;
};

/// The Hessian of <M, Exp(step)> at zero.
inline Eigen::Matrix3d rotation_curvature(const Eigen::Matrix3d& M) {
  return 0.5 * (M + M.transpose()) - M.trace() * Eigen::Matrix3d::Identity();
}

}  // namespace certinav
