// What the paper measures of one solve of the wedge relaxation.
#pragma once

#include <Eigen/Core>

#include "certificate/proof.h"

namespace certinav::probe {

struct Measures {
  State rounded;            ///< the relaxation's own solution, with its rotations projected by SVD
  double cost = 0;          ///< there, which is the quadratic form with the lifts rebuilt
  double lower_bound = 0;   ///< from the independent check
  double relaxed_cost = 0;  ///< of the solution matrix: the relaxation's optimum is no higher
  double gap = 0;           ///< |cost - lower_bound| / cost
  /// Whether the bound proves the minimum that a descent from the rounded solution reaches.
  bool certified = false;
  Eigen::Index size = 0;         ///< of the decision vector
  Eigen::Index rank = 0;         ///< how many eigenvalues exceed a millionth of the largest
  double second_eigenvalue = 0;  ///< as a share of the largest
  double recovery_error = 0;     ///< |Z - x x'| / |Z|, for the decision vector x of `rounded`
  int iterations = 0;
};

/// Solves the relaxation to its optimum. `centre` only chooses the solver's coordinates.
Measures measure_relaxation(const Problem& problem, const State& centre,
                            const RelaxationOptions& options);

}  // namespace certinav::probe
