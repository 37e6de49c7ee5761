#pragma once

#include <vector>

#include "factors/problem.h"
#include "solver/levenberg_marquardt.h"

namespace certinav {

/// The variables that stay where they are.
struct Held {
  enum Part : char { kNothing, kPose, kPoseAndVelocity };
  std::vector<Part> keyframes = {};  ///< for each one; or empty
  bool biases = false;
};

/// Moves the state to the nearest local minimum, and returns the cost there.
double descend(const Problem& problem, State& state, const DescentOptions& options = {},
               const Held& held = {});

/// With the rotations held too, the cost is quadratic. Moves the other
/// variables to its minimum.
void fit_linear(const Problem& problem, State& state, int threads, const Held& held = {});

}  // namespace certinav
