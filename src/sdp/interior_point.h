// A primal-dual interior-point method for a chain's semidefinite relaxation, with Nesterov-Todd
// scaling and Mehrotra's steps. Its time and memory are linear in the chain's length.
#pragma once

#include <limits>

#include "sdp/chain.h"

namespace certinav::sdp {

struct SolveOptions {
  /// Stop when the bound is this close to the centre's cost.
  double tolerance = 1e-7;
  /// Or when the distance between them is known to this relative accuracy.
  double gap_accuracy = 1e-4;
  int max_iterations = 80;
  int threads = 1;
  /// Called before each iteration with a guess of the share done. False ends the solve.
  std::function<bool(double share)> proceed;
};

struct Solution {
  /// The best bound that an iterate's multipliers proved.
  double lower_bound = -std::numeric_limits<double>::infinity();
  Multipliers multipliers;      ///< those multipliers; empty if there were none
  std::vector<Matrix> moments;  ///< the last iterate's E[z z'] of each clique
  int iterations = 0;

  /// E[z] of each clique.
  std::vector<Vector> means() const;
};

/// The first clique must inherit s alone.
Solution solve_relaxation(std::span<const Clique> cliques, const SolveOptions& options);

}  // namespace certinav::sdp
