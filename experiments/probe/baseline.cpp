#include "baseline.h"

#include <utility>

#include "exp_factor.h"
#include "factors/cost.h"
#include "factors/linear.h"
#include "solver/normal_equations.h"

namespace certinav::probe {
namespace {

// The damping starts and moves as GTSAM's does. The limits are more patient than its defaults, so
// that a wrong answer is a local minimum and not an early stop.
constexpr double kFirstDamping = 1e-5;
constexpr double kDampingFactor = 10;
constexpr double kMostDamping = 1e14;
constexpr double kLeastGain = 1e-10;  // as a share of the cost
constexpr int kMostTrials = 2000;

double baseline_cost(const Problem& problem, const State& state) {
  double sum = bias_cost(problem, state);
  for (std::size_t k = 0; k < problem.edges.size(); ++k) {
    const Edge& edge = problem.edges[k];
    const EdgePoint point = edge_point(problem, state, k);
    sum += ExpFactor(edge, point).residual.squaredNorm() + linear_cost(edge.linear, point);
  }
  return sum;
}

EdgeSystem baseline_system(const Edge& edge, const EdgePoint& point) {
  const ExpFactor factor(edge, point);
  EdgeSystem system;
  system.add_rows(factor.jacobian.data(), factor.residual.data(), 9);
  add_linear_terms(edge.linear, point, /*curvature=*/false, system);
  return system;
}

}  // namespace

double levenberg_marquardt(const Problem& problem, State& state) {
  const auto source = [&](std::size_t k) {
    return baseline_system(problem.edges[k], edge_point(problem, state, k));
  };
  NormalEquations equations(problem);
  double value = baseline_cost(problem, state);
  double damping = kFirstDamping;
  for (int trial = 0; trial < kMostTrials && damping < kMostDamping; ++trial) {
    if (equations.factor(state, source, {damping, damping, damping, damping})) {
      State moved = equations.moved(state, -equations.solve(equations.gradient()));
      const double gain = value - baseline_cost(problem, moved);
      if (gain > 0) {
        state = std::move(moved);
        value -= gain;
        if (gain < kLeastGain * value) break;
        damping /= kDampingFactor;
        continue;
      }
    }
    damping *= kDampingFactor;
  }
  return value;
}

}  // namespace certinav::probe
