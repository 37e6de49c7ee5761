// The iterates of a primal-dual interior-point method on a chain of cliques, with Nesterov-Todd
// scaling and Mehrotra's steps. Neither the moments X nor the slacks S need start feasible.
#pragma once

#include <vector>

#include "sdp/schur.h"

namespace certinav::sdp {

struct StepRule {
  double share = 0.9;            ///< how much of the way to the cone's boundary a step goes
  double centring_power = 2;     ///< aim for the predicted share of the slack, to this power
  double least_centring = 1e-3;  ///< but for no less than this share
  int refinements = 1;           ///< of the corrector's linear solve
};

class PathFollower {
 public:
  /// The first clique inherits s alone, whose square is held at one, or nothing.
  PathFollower(std::span<const Clique> cliques, std::vector<Matrix> X, std::vector<Matrix> S,
               int threads);

  /// One predictor-corrector step. False when rounding errors leave none.
  [[nodiscard]] bool step(const StepRule& rule);

  const std::vector<Matrix>& moments() const { return X_; }

  /// The sum of <X, S>.
  double slack() const;

  /// Where there is an s: how far below the centre's cost the dual objective lies.
  double shortfall() const { return y_.link[0][0]; }

  /// The share of the first slacks' infeasibility that is left.
  double infeasibility() const { return infeasibility_; }

  Multipliers multipliers() const { return multipliers_of(y_); }

  /// The multipliers at the far end of the last step's direction, which the cone may have cut
  /// short.
  Multipliers aim() const { return multipliers_of(aim_); }

 private:
  /// U and V are the changes of X and S in the scaled coordinates.
  struct Direction {
    ConstraintVector y;
    std::vector<Matrix> U, V;
  };

  Multipliers multipliers_of(const ConstraintVector& y) const;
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
  double infeasibility_ = 1;
  ConstraintVector aim_;
  /// The cost less the first slack. The dual residual is always `infeasibility_` times this.
  std::vector<Matrix> first_residual_;
  /// X = G diag(point) G' and G' S G = diag(point).
  std::vector<Matrix> G_;
  std::vector<Vector> points_;
  std::vector<Matrix> scaled_residual_;
};

}  // namespace certinav::sdp
