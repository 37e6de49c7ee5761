#include "sdp/path_following.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "parallel.h"

namespace certinav::sdp {
namespace {

/// How far towards the cone's boundary a step goes.
constexpr double kShareOfTheWay = 0.9;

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
      G_(cliques.size()),
      points_(cliques.size()),
      scaled_residual_(cliques.size()) {
  for (std::size_t k = 0; k < cliques.size(); ++k) {
    first_residual_.push_back(cliques[k].cost - S_[k]);
    // The centre's cost is left out, so that the objective is the gap and keeps its digits.
    first_residual_[k](0, 0) = -S_[k](0, 0);
  }
}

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

bool PathFollower::step(double least_centring) {
  if (!linearize()) return false;
  const Direction predictor =
      direction([&](std::size_t k) { return Matrix::Zero(G_[k].rows(), G_[k].rows()); }, 0);
  const double centring = std::max(least_centring, std::pow(predicted_share(predictor), 2));
  double order = 0;
  for (const Matrix& X : X_) order += X.rows();
  const double mu = centring * slack() / order;
  const Direction corrector =
      direction([&](std::size_t k) { return corrector_target(predictor, k, mu); }, 1);
  const double primal = kShareOfTheWay * longest_step(corrector.U, 1 / kShareOfTheWay);
  const double dual = kShareOfTheWay * longest_step(corrector.V, 1 / kShareOfTheWay);
  if (primal == 0 || dual == 0) return false;
  each_clique([&](std::size_t k) {
    X_[k] += primal * congruence(G_[k], corrector.U[k]);
    S_[k] += dual * (infeasibility_ * first_residual_[k] - constraints_.adjoint(corrector.y, k));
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
  points_[k] = squares.cwiseSqrt();
  G_[k] = product(X, vectors) * points_[k].cwiseSqrt().cwiseInverse().asDiagonal();
  scaled_residual_[k] = infeasibility_ * congruence(G_[k], first_residual_[k], Op::kTransposed);
  return true;
}

bool PathFollower::linearize() {
  std::atomic<bool> interior = true;
  each_clique([&](std::size_t k) {
    if (!scale(k)) interior = false;
  });
  return interior && constraints_.factor(G_);
}

PathFollower::Direction PathFollower::direction(const std::function<Matrix(std::size_t)>& target,
                                                int refinements) const {
  // Until the end, U holds the scaled moments after a full step.
  Direction d{constraints_.zeros(), std::vector<Matrix>(cliques_.size()), scaled_residual_};
  each_clique([&](std::size_t k) { d.U[k] = target(k) - d.V[k]; });
  for (int pass = 0; pass <= refinements; ++pass) {
    ConstraintVector excess = constraints_.scaled_values(d.U);
    excess.link[0].array() += 1;
    constraints_.solve(excess);
    d.y.add(-1, excess);
    each_clique([&](std::size_t k) {
      const Matrix change = constraints_.scaled_adjoint(excess, k);
      d.V[k] += change;
      d.U[k] -= change;
      if (pass == refinements) d.U[k].diagonal() -= points_[k];
    });
  }
  return d;
}

Matrix PathFollower::corrector_target(const Direction& predictor, std::size_t k, double mu) const {
  const Vector& point = points_[k];
  const Matrix second_order = product(predictor.U[k], predictor.V[k]);
  const Matrix sums = point.replicate(1, point.size()).rowwise() + point.transpose();
  Matrix target = -(second_order + second_order.transpose()).cwiseQuotient(sums);
  target.diagonal() += mu * point.cwiseInverse();
  return target;
}

double PathFollower::longest_step(const std::vector<Matrix>& changes, double limit) const {
  std::atomic<int> shared = 0;
  each_clique([&](std::size_t k) {
    for (int index = shared; index < kRungs; index = shared) {
      Matrix trial = rung(limit, index) * changes[k];
      trial.diagonal() += points_[k];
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
    const Vector& point = points_[k];
    const Matrix& U = predictor.U[k];
    const Matrix& V = predictor.V[k];
    left += point.dot(point + primal * U.diagonal() + dual * V.diagonal()) +
            primal * dual * U.cwiseProduct(V).sum();
  }
  return left / slack();
}

}  // namespace certinav::sdp
