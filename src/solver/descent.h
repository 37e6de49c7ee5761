#pragma once

#include <cstddef>
#include <functional>

#include "factors/linearization.h"
#include "factors/problem.h"

namespace certinav {

constexpr double kHeld = 1e30;  ///< on the Hessian's diagonal, this keeps a variable where it is

/// A cost over a problem's variables, with the problem's bias prior and walk among its terms.
struct Objective {
  std::function<double(const State&)> cost;
  /// The terms of one edge. With `curvature`, they may give Newton's Hessian. Threads share it.
  std::function<EdgeSystem(const State&, std::size_t edge, bool curvature)> linearize;
};

struct DescentOptions {
  int iterations = 200;
  /// The descent ends when a step would lower the cost by less than this share of it.
  double tolerance = 1e-13;
  std::function<void()> heartbeat = {};  ///< called before each step; may throw
  int threads = 1;
};

/// Levenberg-Marquardt to the nearest local minimum, with Newton's steps at the end. Returns the
/// cost there.
double descend(const Problem& problem, State& state, const DescentOptions& options = {});

/// The same for another cost, such as one with another IMU factor.
double descend(const Problem& problem, const Objective& objective, State& state,
               const DescentOptions& options = {});

/// The variables that `fit_linear` may move.
struct FreeVariables {
  bool velocities = true;
  bool positions = true;
  bool biases = true;
};

/// With the rotations held, the cost is quadratic. Moves the free variables to its minimum.
void fit_linear(const Problem& problem, State& state, const FreeVariables& free, int threads);

}  // namespace certinav
