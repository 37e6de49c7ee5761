// The wedge relaxation's solution as the paper has it: one matrix Z over the whole decision vector.
#pragma once

#include <Eigen/Core>
#include <span>

#include "certificate/relaxation.h"

namespace certinav::probe {

/// The solver knows only the entries of Z within each clique, in its own coordinates. This maps
/// them to the paper's variables, and fills in the rest so that the determinant is largest. That
/// has the highest rank of any completion, and is what an interior-point solver of the whole matrix
/// returns.
Eigen::MatrixXd solution_matrix(const Problem& problem, const Relaxation& relaxation,
                                std::span<const Eigen::MatrixXd> moments);

/// The paper's decision vector x at a state, with the lifts rebuilt from their definitions, in the
/// order of `solution_matrix`. Where the relaxation is tight, Z = x x'.
Eigen::VectorXd decision_vector(const Problem& problem, const State& state);

}  // namespace certinav::probe
