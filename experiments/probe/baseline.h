// The estimator that the paper compares with: exponential-map pre-integration, the standard factor
// and a textbook Levenberg-Marquardt. It finds the minimum nearest to its start.
#pragma once

#include "factors/problem.h"

namespace certinav::probe {

/// Descends from `state`, and returns the cost where it ends. The problem's edges must hold the
/// increments of `exp_preintegrate`; its model is ignored.
double levenberg_marquardt(const Problem& problem, State& state);

}  // namespace certinav::probe
