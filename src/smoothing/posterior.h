#pragma once

#include <cstddef>
#include <vector>

#include "smoothing/estimate.h"
#include "solver/normal_equations.h"

namespace certinav {

/// The variance of an angle of which nothing is known, in rad^2.
constexpr double kUnknownAngleVariance = 3.29;

/// A truth for each edge. Threads cannot share a `std::vector<bool>`.
using EdgeFlags = std::vector<char>;

/// Factors Gauss-Newton's Hessian at the estimate's state, with a prior that only keeps an
/// undetermined direction finite. The edges that are `steady` count as having no horizontal
/// acceleration. Throws `InputError` if the weights defeat double precision.
NormalEquations factor_posterior(const Estimate& estimate, const EdgeFlags& steady = {});

/// covariance * gradient, for a gradient with many zeros.
EdgeVector sparse_product(const EdgeMatrix& covariance, const EdgeVector& gradient);

/// jacobian * covariance * jacobian'.
Matrix9d propagated(const EdgeJacobian<9>& jacobian, const EdgeMatrix& covariance);

/// The edges whose estimated horizontal acceleration may be noise alone. Taken at face value, that
/// noise would pass for knowledge of the heading, and add up over a long rest or a straight road.
EdgeFlags steady_edges(const Estimate& estimate);

}  // namespace certinav
