#pragma once

#include <vector>

#include "initialisation/alignment.h"
#include "model/assembly.h"

namespace certinav {

/// On the fixes, level, and with the prior's biases: enough to pose a first problem.
State state_on_fixes(const Logs& logs, const Layout& layout);

/// A state from the data alone, near enough to a minimum for a descent to reach it.
State first_guess(const Model& model, const Solution& posed);

/// The gyro's chain of attitudes under these biases, one an edge. It is levelled by the windows,
/// and then turned about the vertical to meet their headings.
std::vector<Eigen::Matrix3d> guess_attitudes(const Stretch& stretch,
                                             const std::vector<Bias>& biases);

State with_attitudes(State state, const Layout& layout,
                     const std::vector<Eigen::Matrix3d>& attitudes,
                     const std::vector<Bias>& biases);

}  // namespace certinav
