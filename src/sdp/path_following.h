// The iterates of a primal-dual interior-point method on a chain of cliques, with Nesterov-Todd
// scaling and Mehrotra's steps. Neither the moments X nor the slacks S need start feasible.
#pragma once

#include <vector>

#include "sdp/schur.h"

namespace certinav::sdp {

class PathFollower {
 public:
  /// The first clique inherits s alone, whose square is held at one.
  PathFollower(std::span<const Clique> cliques, std::vector<Matrix> X, std::vector<Matrix> S,
               int threads);

  /// One predictor-corrector step, which aims for no less than that share of the slack. False when
  /// rounding errors leave none.
  [[nodiscard]] bool step(double least_centring);

  const std::vector<Matrix>& moments() const { return X_; }

  /// The sum of <X, S>.
  double slack() const;

  /// How far below the centre's cost the dual objective lies.
  double shortfall() const { return y_.link[0][0]; }

  Multipliers multipliers() const;

 private:
  /// U and V are the changes of X and S in the scaled coordinates.
  struct Direction {
    ConstraintVector y;
    std::vector<Matrix> U, V;
  };

  void each_clique(const std::function<void(std::size_t)>& task) const;
  bool scale(std::size_t k);
  bool linearize();
  /// The Newton direction with diag(point) + U + V = target.
  Direction direction(const std::function<Matrix(std::size_t)>& target, int refinements) const;
  Matrix corrector_target(const Direction& predictor, std::size_t k, double mu) const;
  /// The step along the scaled changes to the cone's boundary, or just short of it; at most
  /// `limit`.
  double longest_step(const std::vector<Matrix>& changes, double limit) const;
  /// The share of the slack that the longest steps along the predictor would leave.
  double predicted_share(const Direction& predictor) const;

  std::span<const Clique> cliques_;
  int threads_;
  Constraints constraints_;
  std::vector<Matrix> X_, S_;
  ConstraintVector y_;
  double infeasibility_ = 1;  ///< the share of the first slacks' that is left
  /// The cost less the first slack. The dual residual is always `infeasibility_` times this.
  std::vector<Matrix> first_residual_;
  /// X = G diag(point) G' and G' S G = diag(point).
  std::vector<Matrix> G_;
  std::vector<Vector> points_;
  std::vector<Matrix> scaled_residual_;
};

}  // namespace certinav::sdp
