#pragma once

#include <cstddef>
#include <vector>

#include "model/assembly.h"
#include "solver/normal_equations.h"

namespace certinav {

/// The variance of an angle of which nothing is known, in rad^2.
constexpr double kUnknownAngleVariance = 3.29;

/// A truth for each edge. Threads cannot share a `std::vector<bool>`.
using EdgeFlags = std::vector<char>;

/// Factors Gauss-Newton's Hessian at a state, with a prior that only keeps an undetermined
/// direction finite. Throws `InputError` if the weights defeat double precision.
NormalEquations factor_posterior(const Logs& logs, const Problem& problem, const State& state);

/// The same, but an estimated horizontal acceleration that may be noise alone counts as zero. Taken
/// at face value, it would pass for knowledge of the heading, and add up over a long rest or a
/// straight road.
NormalEquations factor_cautious_posterior(const Model& model, const Solution& solution);

/// jacobian * covariance * jacobian'.
Matrix9d propagated(const EdgeJacobian<9>& jacobian, const EdgeMatrix& covariance);

}  // namespace certinav
