#include "sdp/interior_point.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <optional>

#include "parallel.h"
#include "sdp/bound.h"
#include "sdp/schur.h"

namespace certinav::sdp {
namespace {

/// The start, as multiples of the identity, for coordinates whose typical deviation is one.
constexpr double kFirstMoment = 3;
constexpr double kFirstSlack = 1e4;
/// How much of the way to the cone's boundary a step goes.
constexpr double kStepShare = 0.9;

/// X = G diag(point) G' and G' S G = diag(point).
struct Scaling {
  Matrix G;
  Vector point;
};

std::optional<Scaling> nesterov_todd(Matrix X, Matrix S) {
  if (!cholesky(X) || !cholesky(S)) return std::nullopt;
  X.triangularView<Eigen::StrictlyUpper>().setZero();
  S.triangularView<Eigen::StrictlyUpper>().setZero();
  Matrix vectors(X.rows(), X.rows());
  rank_update(1, product(X, S, Op::kTransposed), Op::kPlain, 0, vectors);
  const Vector squares = eigen_decompose(vectors);
  if (!(squares[0] > 0)) return std::nullopt;
  Scaling scaling{product(X, vectors), squares.cwiseSqrt()};
  scaling.G.array().rowwise() /= scaling.point.cwiseSqrt().transpose().array();
  return scaling;
}

/// A search direction. U and V are the changes of X and S in the scaled coordinates.
struct Direction {
  ConstraintVector y;
  std::vector<Matrix> X, S, U, V;
};

class InteriorPoint {
 public:
  InteriorPoint(std::span<const Clique> cliques, int threads)
      : cliques_(cliques),
        threads_(threads),
        constraints_(cliques, threads),
        y_(constraints_.zeros()),
        scalings_(cliques.size()),
        dual_residual_(cliques.size()) {
    for (const Clique& clique : cliques) {
      X_.emplace_back(kFirstMoment * Matrix::Identity(clique.size(), clique.size()));
      S_.emplace_back(kFirstSlack * Matrix::Identity(clique.size(), clique.size()));
      order_ += clique.size();
    }
  }

  const std::vector<Matrix>& moments() const { return X_; }

  /// The dual objective: how far below the centre's cost the iterate puts the bound.
  double shortfall() const { return y_.link[0][0]; }

  double slack() const {
    double sum = 0;
    for (std::size_t k = 0; k < X_.size(); ++k) sum += X_[k].cwiseProduct(S_[k]).sum();
    return sum;
  }

  Multipliers multipliers() const {
    Multipliers out;
    for (std::size_t k = 0; k < cliques_.size(); ++k) {
      out.emplace_back(Vector::Zero(cliques_[k].identities->size()));
      out[k].segment(constraints_.range(k).begin, y_.own[k].size()) = y_.own[k];
    }
    return out;
  }

  /// One predictor-corrector step. False when rounding errors leave none.
  bool step(double least_centring) {
    if (!linearize()) return false;
    const Direction predictor =
        direction([&](std::size_t k) { return Matrix((-scalings_[k].point).asDiagonal()); }, 0);
    const double centring = std::max(least_centring, std::pow(predicted_share(predictor), 2));
    const double mu = centring * slack() / order_;
    const Direction corrector =
        direction([&](std::size_t k) { return corrector_target(predictor, k, mu); }, 1);
    const double primal = std::min(1.0, kStepShare * longest_step(corrector.U));
    const double dual = std::min(1.0, kStepShare * longest_step(corrector.V));
    if (!(primal > 0 && dual > 0)) return false;
    for (std::size_t k = 0; k < cliques_.size(); ++k) {
      X_[k] += primal * corrector.X[k];
      S_[k] += dual * corrector.S[k];
    }
    y_.add(dual, corrector.y);
    return true;
  }

 private:
  void each_clique(const std::function<void(std::size_t)>& task) const {
    parallel_for(cliques_.size(), threads_, task);
  }

  bool linearize() {
    std::atomic<bool> interior = true;
    std::vector<Matrix> W(cliques_.size());
    each_clique([&](std::size_t k) {
      auto scaling = nesterov_todd(X_[k], S_[k]);
      if (!scaling) {
        interior = false;
        return;
      }
      scalings_[k] = std::move(*scaling);
      W[k] = product(scalings_[k].G, scalings_[k].G, Op::kPlain, Op::kTransposed);
      // The centre's cost is left out, so that the objective is the gap and keeps its digits.
      dual_residual_[k] = cliques_[k].cost;
      dual_residual_[k](0, 0) = 0;
      dual_residual_[k] -= S_[k] + constraints_.adjoint(y_, k);
    });
    primal_excess_ = constraints_.apply(X_);
    primal_excess_.link[0][0] += 1;
    return interior && constraints_.factor(W);
  }

  /// The Newton direction with U + V = target.
  Direction direction(const std::function<Matrix(std::size_t)>& target, int refinements) const {
    const std::vector<Matrix> blank(cliques_.size());
    Direction d{constraints_.zeros(), blank, dual_residual_, blank, blank};
    for (int pass = 0;; ++pass) {
      each_clique([&](std::size_t k) {
        if (pass > 0) d.S[k] = dual_residual_[k] - constraints_.adjoint(d.y, k);
        d.V[k] = congruence(scalings_[k].G, d.S[k], Op::kTransposed);
        d.U[k] = target(k) - d.V[k];
        d.X[k] = congruence(scalings_[k].G, d.U[k]);
      });
      if (pass > refinements) return d;
      ConstraintVector excess = constraints_.apply(d.X);
      excess.add(1, primal_excess_);
      constraints_.solve(excess);
      d.y.add(-1, excess);
    }
  }

  Matrix corrector_target(const Direction& predictor, std::size_t k, double mu) const {
    const Vector& point = scalings_[k].point;
    const Matrix second_order = product(predictor.U[k], predictor.V[k]);
    const Matrix sums = point.replicate(1, point.size()).rowwise() + point.transpose();
    Matrix target = -(second_order + second_order.transpose()).cwiseQuotient(sums);
    target.diagonal() += mu * point.cwiseInverse() - point;
    return target;
  }

  /// The step along the scaled changes that reaches the cone's boundary.
  double longest_step(const std::vector<Matrix>& changes) const {
    std::vector<double> least(cliques_.size());
    each_clique([&](std::size_t k) {
      const Vector weights = scalings_[k].point.cwiseSqrt().cwiseInverse();
      least[k] = least_eigenvalue(weights.asDiagonal() * changes[k] * weights.asDiagonal());
    });
    if (std::ranges::any_of(least, [](double value) { return std::isnan(value); })) return 0;
    return 1 / std::max(-std::ranges::min(least), 1e-9);
  }

  /// The share of the slack that the longest steps along the predictor would leave.
  double predicted_share(const Direction& predictor) const {
    const double primal = std::min(1.0, longest_step(predictor.U));
    const double dual = std::min(1.0, longest_step(predictor.V));
    double left = 0;
    for (std::size_t k = 0; k < cliques_.size(); ++k) {
      const Matrix point = scalings_[k].point.asDiagonal();
      left += (point + primal * predictor.U[k]).cwiseProduct(point + dual * predictor.V[k]).sum();
    }
    return left / slack();
  }

  std::span<const Clique> cliques_;
  int threads_;
  double order_ = 0;
  Constraints constraints_;
  std::vector<Matrix> X_, S_;
  ConstraintVector y_;
  std::vector<Scaling> scalings_;
  ConstraintVector primal_excess_;
  std::vector<Matrix> dual_residual_;
};

}  // namespace

Solution solve_relaxation(std::span<const Clique> cliques, const SolveOptions& options) {
  const SerialBlas serial;
  const Chain chain{cliques.size(), [&](std::size_t k) { return cliques[k]; }};
  double centre_cost = 0;
  for (const Clique& clique : cliques) centre_cost += clique.cost(0, 0);

  InteriorPoint method(cliques, options.threads);
  const double first_slack = method.slack();
  Solution solution;
  const auto outcome = [&]() -> std::optional<Outcome> {
    const double slack = method.slack();
    if (centre_cost - solution.lower_bound <= options.tolerance) return Outcome::kTight;
    const bool bounded = !solution.multipliers.empty();
    const double shortfall = std::abs(method.shortfall());
    if (slack < options.gap_accuracy * shortfall && bounded) return Outcome::kGap;
    if (slack < 1e-3 * shortfall && !bounded) return Outcome::kStalled;
    if (solution.iterations == options.max_iterations) return Outcome::kStalled;
    const double share = std::log(first_slack / slack) / std::log(first_slack / options.tolerance);
    if (options.proceed && !options.proceed(std::clamp(share, 0.0, 1.0))) {
      return Outcome::kInterrupted;
    }
    // Multipliers prove nothing until they are feasible, so the slack must not vanish before.
    const double least_centring = !bounded && slack < 3 * shortfall ? 0.5 : 1e-3;
    if (!method.step(least_centring)) return Outcome::kStalled;
    return std::nullopt;
  };
  for (;; ++solution.iterations) {
    Multipliers multipliers = method.multipliers();
    const double bound = lower_bound(chain, multipliers, options.threads);
    if (bound > solution.lower_bound) {
      solution.lower_bound = bound;
      solution.multipliers = std::move(multipliers);
    }
    if (const auto end = outcome()) {
      solution.outcome = *end;
      solution.moments = method.moments();
      return solution;
    }
  }
}

}  // namespace certinav::sdp
