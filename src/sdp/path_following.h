// The iterates of a primal-dual interior-point method on a chain of cliques, with Nesterov-Todd
// scaling and Mehrotra's steps. Neither the moments X nor the slacks S need start feasible.
#pragma once

#include <vector>

#include "sdp/schur.h"

namespace certinav::sdp {

class PathFollower {
 public:
  /// The first clique inherits s alone, whose square is held at one, or nothing.
  PathFollower(std::span<const Clique> cliques, std::vector<Matrix> X, std::vector<Matrix> S,
               int threads);

  /// One predictor-corrector step, which aims to leave at least `least_centring` of the slack.
  /// False when rounding errors leave no step.
  [[nodiscard]] bool step(double least_centring, int refinements);

  const std::vector<Matrix>& moments() const { return X_; }

  /// The sum of <X, S>.
  double slack() const;

  /// Where there is an s: how far below the centre's cost the dual objective lies.
  double shortfall() const { return y_.link[0][0]; }

  /// The share of the first slacks' infeasibility that is left.
  double infeasibility() const { return infeasibility_; }

  Multipliers multipliers() const;

 private:
  /// X = G diag(point) G' and G' S G = diag(point).
  struct Scaling {
    Matrix G;
    Vector point;
  };

  /// U and V are the changes of X and S in the scaled coordinates.
  struct Direction {
    ConstraintVector y;
    std::vector<Matrix> X, S, U, V;
  };

  void each_clique(const std::function<void(std::size_t)>& task) const;
  bool scale(std::size_t k);
  bool linearize();
  /// The Newton direction with U + V = target.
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
  std::vector<Scaling> scalings_;
  ConstraintVector primal_excess_;
  std::vector<Matrix> dual_residual_;
};

}  // namespace certinav::sdp
