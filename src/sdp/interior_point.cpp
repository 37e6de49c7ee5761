#include "sdp/interior_point.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sdp/bound.h"
#include "sdp/path_following.h"

namespace certinav::sdp {
namespace {

/// The start, as multiples of the identity, for coordinates whose typical deviation is one.
constexpr double kFirstMoment = 3;
constexpr double kFirstSlack = 1e4;

/// The first slacks take in the cost. Where a precise sensor makes that far larger than they are,
/// no step could be taken.
PathFollower start(std::span<const Clique> cliques, int threads) {
  std::vector<Matrix> X, S;
  for (const Clique& clique : cliques) {
    Matrix& slack = S.emplace_back(clique.cost);
    slack.row(0).setZero();
    slack.col(0).setZero();
    slack.diagonal().array() += kFirstSlack;
    X.emplace_back(kFirstMoment * kFirstSlack * inverse(slack));
  }
  return {cliques, std::move(X), std::move(S), threads};
}

}  // namespace

std::vector<Vector> Solution::means() const {
  std::vector<Vector> out;
  out.reserve(moments.size());
  for (const Matrix& X : moments) out.emplace_back(X.col(0) / X(0, 0));
  return out;
}

Solution solve_relaxation(std::span<const Clique> cliques, const SolveOptions& options) {
  const SerialBlas serial;
  const Chain chain = chain_of(cliques);
  const double cost = centre_cost(chain);
  PathFollower method = start(cliques, options.threads);
  const double first_slack = method.slack();
  Solution solution;
  // False once the bound is tight or known, or when rounding errors or a limit come first.
  const auto step = [&] {
    const double slack = method.slack();
    const bool bounded = !solution.multipliers.empty();
    const double shortfall = std::abs(method.shortfall());
    if (cost - solution.lower_bound <= options.tolerance ||
        slack < (bounded ? options.gap_accuracy : 1e-3) * shortfall ||
        solution.iterations == options.max_iterations) {
      return false;
    }
    const double share = std::log(first_slack / slack) / std::log(first_slack / options.tolerance);
    if (options.proceed && !options.proceed(std::clamp(share, 0.0, 1.0))) return false;
    // Multipliers prove nothing until they are feasible, so the slack must not vanish before.
    return method.step(!bounded && slack < 3 * shortfall ? 0.5 : 1e-3);
  };
  for (;; ++solution.iterations) {
    Multipliers multipliers = method.multipliers();
    const double bound = lower_bound(chain, multipliers, options.threads);
    if (bound > solution.lower_bound) {
      solution.lower_bound = bound;
      solution.multipliers = std::move(multipliers);
    }
    if (!step()) {
      solution.moments = method.moments();
      return solution;
    }
  }
}

}  // namespace certinav::sdp
