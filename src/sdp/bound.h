// The lower bound that a set of multipliers proves. This check is the certificate: it trusts
// nothing of the solver that found them.
//
// The Lagrangian equals the cost at every feasible point, whatever the multipliers. If a block
// Cholesky factorisation of it succeeds, its minimum over all coordinates but s exists, and no
// feasible point costs less.
#pragma once

#include <optional>

#include "sdp/chain.h"

namespace certinav::sdp {

/// The Lagrangian's minimum as a quadratic form in what the first clique inherits, if it has one.
std::optional<Matrix> minimize_lagrangian(const Chain& chain, const Multipliers& multipliers,
                                          int threads);

/// The Lagrangian's minimum, or minus infinity if it has none or the multipliers do not fit.
double lower_bound(const Chain& chain, const Multipliers& multipliers, int threads = 1);

}  // namespace certinav::sdp
