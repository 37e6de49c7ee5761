#include "solver/descent.h"

#include <algorithm>
#include <utility>

#include "factors/cost.h"
#include "solver/normal_equations.h"

namespace certinav {
namespace {

constexpr double kLeastDamping = 1e-9;
constexpr double kMostDamping = 1e16;

Objective objective_of(const Problem& problem, int threads) {
  return {[&problem, threads](const State& state) { return cost(problem, state, threads); },
          [&problem](const State& state, std::size_t k, bool curvature) {
            return linearize(problem.model, problem.edges[k], edge_point(problem, state, k),
                             curvature);
          }};
}

bool factor_at(NormalEquations& equations, const Objective& objective, const State& state,
               const Damping& damping, bool curvature) {
  const auto source = [&](std::size_t k) { return objective.linearize(state, k, curvature); };
  return equations.factor(state, source, damping);
}

void fit_linear_with(NormalEquations& equations, const Objective& objective, State& state,
                     const FreeVariables& free) {
  // The floor is for a direction that nothing measures, such as height without any height fix.
  for (const double floor : {kLeastDamping, 1e-5, 1e-1}) {
    const Damping damping{kHeld, free.velocities ? floor : kHeld, free.positions ? floor : kHeld,
                          free.biases ? 0 : kHeld};
    if (!factor_at(equations, objective, state, damping, false)) continue;
    state = equations.moved(state, -equations.solve(equations.gradient()));
    return;
  }
}

/// Only the rotations enter nonlinearly, so they take the damping; the rest get a trace of it.
Damping damping_of(double strength) { return {strength, 1e-6 * strength, 1e-6 * strength, 0}; }

}  // namespace

void fit_linear(const Problem& problem, State& state, const FreeVariables& free, int threads) {
  NormalEquations equations(problem, threads);
  fit_linear_with(equations, objective_of(problem, threads), state, free);
}

double descend(const Problem& problem, State& state, const DescentOptions& options) {
  return descend(problem, objective_of(problem, options.threads), state, options);
}

double descend(const Problem& problem, const Objective& objective, State& state,
               const DescentOptions& options) {
  NormalEquations equations(problem, options.threads);
  double value = objective.cost(state);
  double damping = 1e-6;
  bool newton = false;
  for (int iteration = 0; iteration < options.iterations && damping < kMostDamping; ++iteration) {
    if (options.heartbeat) options.heartbeat();
    if (!factor_at(equations, objective, state, damping_of(damping), newton)) {
      damping = std::max(10 * damping, 1e-3);
      continue;
    }
    const Eigen::VectorXd step = -equations.solve(equations.gradient());
    const double scale = std::max(1.0, value);
    const double promised = -step.dot(equations.gradient());
    State trial = equations.moved(state, step);
    double trial_value = objective.cost(trial);
    // So near the minimum, rounding hides the gain, but the step still shrinks the gradient.
    const bool hidden = promised < 1e-10 * scale && trial_value < value + 1e-10 * scale;
    if (!(trial_value < value) && !hidden) {
      // A long turn along a weak heading bends away from the stiff IMU terms. Rejoin them.
      fit_linear_with(equations, objective, trial, {});
      trial_value = objective.cost(trial);
    }
    if (!(trial_value < value) && !hidden) {
      damping = std::max(10 * damping, 1e-2);
      continue;
    }
    const double gained = value - trial_value;
    state = std::move(trial);
    value = trial_value;
    if (promised < options.tolerance * scale || gained <= 0) break;
    damping = gained > 0.25 * promised ? std::max(damping / 8, kLeastDamping) : 3 * damping;
    newton = gained < 1e-2 * scale;
  }
  return value;
}

}  // namespace certinav
