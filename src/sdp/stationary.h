// The multipliers of the definitions that make the centre a stationary point of the Lagrangian.
// They are those of a Gauss-Newton step, so they stay accurate on a long or stiff chain whose
// centre is stationary only to rounding.
#pragma once

#include "sdp/chain.h"

namespace certinav::sdp {

struct Stationary {
  double cost = 0;          ///< at the centre
  Multipliers multipliers;  ///< zero for the redundant identities
  /// Entry k is half the gradient of the Lagrangian of cliques k onwards, by what clique k
  /// inherits.
  std::vector<Vector> slopes;
};

Stationary find_stationary(const Chain& chain, int threads);

/// Whether the Lagrangian curves down along the definitions' tangent space. The centre is then no
/// local minimum, and no multipliers of the redundant identities can make it convex.
bool is_saddle(const Chain& chain, const Multipliers& stationary, int threads);

/// The multipliers with those of the definitions changed, so that their Lagrangian has its minimum
/// on the definitions' tangent space. It must be convex.
Multipliers with_stationary_definitions(const Chain& chain, Multipliers multipliers, int threads);

/// Each clique's coordinates after that step, with `damping` times their squares added to the cost.
std::vector<Vector> gauss_newton_step(const Chain& chain, double damping);

}  // namespace certinav::sdp
