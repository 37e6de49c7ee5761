#pragma once

#include <functional>

#include "certinav/smoothing/options.h"
#include "certinav/smoothing/result.h"
#include "factors/problem.h"

namespace certinav {

/// Descends from the current state and pre-integrates again until the biases stay put. It changes
/// both the problem and the state in place, and returns the cost.
using Settle = std::function<double()>;

/// Tries to prove a settled state the global optimum. When the relaxation leads to a lower minimum,
/// the problem and the state are left at that one.
Certificate certify_estimate(Problem& problem, State& state, const Settle& settle,
                             const SmoothOptions& options);

}  // namespace certinav
