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

/// Calls `visitor` with each edge's marginal covariance, on several threads. Returns the variances
/// of the steps between bias blocks.
std::vector<Bias> for_each_covariance(const Estimate& estimate, const NormalEquations& equations,
                                      const NormalEquations::EdgeVisitor& visitor);

/// covariance * gradient, for a gradient with many zeros.
EdgeVector sparse_product(const EdgeMatrix& covariance, const EdgeVector& gradient);

/// jacobian * covariance * jacobian'.
Matrix9d propagated(const EdgeJacobian<9>& jacobian, const EdgeMatrix& covariance);

/// The edges whose estimated horizontal acceleration may be noise alone. Taken at face value, that
/// noise would pass for knowledge of the heading, and add up over a long rest or a straight road.
std::vector<bool> steady_edges(const Estimate& estimate);

}  // namespace certinav
