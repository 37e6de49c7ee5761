// A quadratic cost that lies below the exact one, for biases in a ball.
//
// The exact cost integrates each trajectory's increments at its own biases. Let r be an edge's
// whitened residual at the centre, with the six of the chordal term, and u its change in the cost
// that is linearised in the bias. The exact residual is r + u - e, where the remainder e depends on
// the changes g and a of the biases alone. For any share between 0 and 1,
//
//     |r + u - e|^2  >=  |r + u|^2 - share |u|^2 - 2 r.e - (1 / share - 1) |e|^2.
//
// Within the ball, the last two terms are no less than minus a quadratic form in (g, a). The
// softened cost has the exact one's value and gradient at the centre, so a certificate of it is one
// of the exact cost.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "certinav/smoothing/result.h"
#include "factors/linearization.h"
#include "sensors/bias_remainder.h"

namespace certinav {

struct Softening {
  ProofReach reach;  ///< about the centre's biases
  double share = 0;
  std::vector<BiasRemainder> remainders;  ///< one an edge
  /// The relaxation also uses that the biases stay within the ball: see `Confinement`.
  bool confined = true;
};

/// That form, in the bias less the edge's nominal one.
Eigen::Matrix<double, 6, 6> softening_form(const Softening& softening, const Problem& problem,
                                           const State& centre, std::size_t edge);

}  // namespace certinav
