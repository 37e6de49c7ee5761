// One step of a block Cholesky factorisation: some variables are eliminated, and a front remains.
#pragma once

#include <Eigen/Core>
#include <cstddef>

#include "factors/problem.h"
#include "geometry/small_products.h"

namespace certinav {

/// A keyframe with its slow states, and a bias block. Rows are padded with zeros.
constexpr int kLargestFront = in_fours(15 + kMostSlowStates);
using FrontMatrix = SmallMatrix<kLargestFront, kLargestFront>;
using FrontVector = Eigen::Matrix<double, kLargestFront, 1>;

/// The steps that each eliminate `own` variables. With their block of the Hessian L L', and their
/// coupling C to the front, a step holds G = C inv(L)' and U = inv(L)'.
class Pivots {
 public:
  Pivots(std::size_t count, int own, int front);

  /// The Hessian's columns of a step's variables, to be filled in: their own block, and under it,
  /// from row `in_fours(own)`, the coupling.
  using Panel = SmallMatrix<3 * kLargestFront, kLargestFront>;
  Panel blank_panel() const;

  /// Takes G G' from the lower triangle of the front's Hessian. Returns the logarithm of the
  /// block's determinant, which is NaN unless the block is positive definite.
  double eliminate(std::size_t step, Panel& panel, FrontMatrix& front);

  /// The gain C inv(L L') of the front's variable `row` on the step's variable `column`.
  double gain(std::size_t step, int row, int column) const;

  /// Replaces `own` by inv(L) own, and takes G times that from `front`.
  void forward(std::size_t step, double* own, FrontVector& front) const;

  /// Replaces `own` by inv(L)' (own - G' front).
  void backward(std::size_t step, double* own, const FrontVector& front) const;

  /// The step's rows of the inverse Hessian, given the front's block of it.
  struct Covariances {
    FrontMatrix own;
    FrontMatrix cross;  ///< against the front
  };
  void spread(std::size_t step, const FrontMatrix& front, Covariances& out) const;

 private:
  const double* coupling(std::size_t step) const { return numbers_.data() + step * own_ * height_; }
  const double* whitener(std::size_t step) const { return coupling(step) + in_fours(front_); }

  int own_;
  int front_;
  int height_;
  Eigen::VectorXd numbers_;
};

}  // namespace certinav
