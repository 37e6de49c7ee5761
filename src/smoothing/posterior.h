#pragma once

#include <cstddef>
#include <vector>

#include "smoothing/estimate.h"
#include "smoothing/normal_equations.h"

namespace certinav {

/// The variance of an angle of which nothing is known, in rad^2.
constexpr double kUnknownAngleVariance = 3.29;

/// Factors Gauss-Newton's Hessian at the estimate's state, with a prior that only keeps an
/// undetermined direction finite. The edges that are `steady` count as having no horizontal
/// acceleration. Throws `InputError` if the weights defeat double precision.
NormalEquations factor_posterior(const Estimate& estimate, const std::vector<bool>& steady = {});

/// The edges whose estimated horizontal acceleration may be noise alone. Taken at face value, that
/// noise would pass for knowledge of the heading, and add up over a long rest or a straight road.
std::vector<bool> steady_edges(const Estimate& estimate);

}  // namespace certinav
