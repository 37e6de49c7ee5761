// A stretch of a chain as a problem of its own.
//
// The Lagrangian of a chain is the sum of its stretches'. Neighbours may trade any quadratic form
// in the coordinates that they share, since the sum stays the same. If each is then bounded below,
// so is the whole.
#pragma once

#include "sdp/chain.h"

namespace certinav::sdp {

struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - begin; }
};

/// Half of the curvature that the clique's cost has in the coordinates that it hands on: what it
/// can lend to the next clique, as a form in those coordinates.
Matrix spare_curvature(const Clique& clique);

/// The stretch as a chain whose first clique owns what it would have inherited, and borrows the
/// spare curvature of the clique before. The last one takes the `message` of those after it, a form
/// in what it hands on; without one, it lends its own spare curvature. `chain` must outlive this.
Chain cut_out(const Chain& chain, Stretch stretch, const Matrix& message = {});

}  // namespace certinav::sdp
