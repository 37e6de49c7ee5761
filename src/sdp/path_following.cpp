#include "sdp/path_following.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "parallel.h"

namespace certinav::sdp {
namespace {

/// How much of the way to the cone's boundary a step goes.
constexpr double kStepShare = 0.9;

/// Steps are tried on a fixed ladder, which costs less than an eigenvalue and gives the same step
/// in whatever order the cliques are tried.
constexpr int kRungs = 120;
double rung(double limit, int index) {
  return index < kRungs ? limit * std::exp(-0.02 * index - 5e-4 * index * index) : 0;
}

}  // namespace

PathFollower::PathFollower(std::span<const Clique> cliques, std::vector<Matrix> X,
                           std::vector<Matrix> S, int threads)
    : cliques_(cliques),
      threads_(threads),
      constraints_(cliques, threads),
      X_(std::move(X)),
      S_(std::move(S)),
      y_(constraints_.zeros()),
      scalings_(cliques.size()),
      dual_residual_(cliques.size()) {}

double PathFollower::slack() const {
  double sum = 0;
  for (std::size_t k = 0; k < X_.size(); ++k) sum += X_[k].cwiseProduct(S_[k]).sum();
  return sum;
}

Multipliers PathFollower::multipliers() const {
  Multipliers out;
  for (std::size_t k = 0; k < cliques_.size(); ++k) {
    out.emplace_back(Vector::Zero(cliques_[k].identities->size()));
    out[k].segment(constraints_.range(k).begin, y_.own[k].size()) = y_.own[k];
  }
  return out;
}

bool PathFollower::step(double least_centring, int refinements) {
  if (!linearize()) return false;
  const Direction predictor =
      direction([&](std::size_t k) { return Matrix((-scalings_[k].point).asDiagonal()); }, 0);
  const double centring = std::max(least_centring, std::pow(predicted_share(predictor), 2));
  double order = 0;
  for (const Matrix& X : X_) order += X.rows();
  const double mu = centring * slack() / order;
  const Direction corrector =
      direction([&](std::size_t k) { return corrector_target(predictor, k, mu); }, refinements);
  const double primal = kStepShare * longest_step(corrector.U, 1 / kStepShare);
  const double dual = kStepShare * longest_step(corrector.V, 1 / kStepShare);
  if (primal == 0 || dual == 0) return false;
  each_clique([&](std::size_t k) {
    X_[k] += primal * corrector.X[k];
    S_[k] += dual * corrector.S[k];
  });
  y_.add(dual, corrector.y);
  infeasibility_ *= 1 - dual;
  return true;
}

void PathFollower::each_clique(const std::function<void(std::size_t)>& task) const {
  parallel_for(cliques_.size(), threads_, task);
}

bool PathFollower::scale(std::size_t k) {
  Matrix X = X_[k];
  Matrix S = S_[k];
  if (!cholesky(X) || !cholesky(S)) return false;
  X.triangularView<Eigen::StrictlyUpper>().setZero();
  S.triangularView<Eigen::StrictlyUpper>().setZero();
  Matrix vectors(X.rows(), X.rows());
  rank_update(1, product(X, S, Op::kTransposed), Op::kPlain, 0, vectors);
  const Vector squares = eigen_decompose(vectors);
  if (!(squares[0] > 0)) return false;
  auto& [G, point] = scalings_[k];
  point = squares.cwiseSqrt();
  G = product(X, vectors) * point.cwiseSqrt().cwiseInverse().asDiagonal();
  return true;
}

bool PathFollower::linearize() {
  const bool has_s = cliques_[0].inherited > 0;
  std::atomic<bool> interior = true;
  std::vector<Matrix> W(cliques_.size());
  each_clique([&](std::size_t k) {
    if (!scale(k)) {
      interior = false;
      return;
    }
    W[k] = product(scalings_[k].G, scalings_[k].G, Op::kPlain, Op::kTransposed);
    dual_residual_[k] = cliques_[k].cost;
    // The centre's cost is left out, so that the objective is the gap and keeps its digits.
    if (has_s) dual_residual_[k](0, 0) = 0;
    dual_residual_[k] -= S_[k] + constraints_.adjoint(y_, k);
  });
  primal_excess_ = constraints_.apply(X_);
  if (has_s) primal_excess_.link[0][0] += 1;
  return interior && constraints_.factor(W);
}

PathFollower::Direction PathFollower::direction(const std::function<Matrix(std::size_t)>& target,
                                                int refinements) const {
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

Matrix PathFollower::corrector_target(const Direction& predictor, std::size_t k, double mu) const {
  const Vector& point = scalings_[k].point;
  const Matrix second_order = product(predictor.U[k], predictor.V[k]);
  const Matrix sums = point.replicate(1, point.size()).rowwise() + point.transpose();
  Matrix target = -(second_order + second_order.transpose()).cwiseQuotient(sums);
  target.diagonal() += mu * point.cwiseInverse() - point;
  return target;
}

double PathFollower::longest_step(const std::vector<Matrix>& changes, double limit) const {
  std::atomic<int> shared = 0;
  each_clique([&](std::size_t k) {
    for (int index = shared; index < kRungs; index = shared) {
      Matrix trial = rung(limit, index) * changes[k];
      trial.diagonal() += scalings_[k].point;
      if (cholesky(trial)) return;
      shared.compare_exchange_strong(index, index + 1);
    }
  });
  return rung(limit, shared);
}

double PathFollower::predicted_share(const Direction& predictor) const {
  const double primal = longest_step(predictor.U, 1);
  const double dual = longest_step(predictor.V, 1);
  double left = 0;
  for (std::size_t k = 0; k < cliques_.size(); ++k) {
    const Vector& point = scalings_[k].point;
    const Matrix& U = predictor.U[k];
    const Matrix& V = predictor.V[k];
    left += point.dot(point + primal * U.diagonal() + dual * V.diagonal()) +
            primal * dual * U.cwiseProduct(V).sum();
  }
  return left / slack();
}

}  // namespace certinav::sdp
