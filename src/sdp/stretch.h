// A stretch of a chain as a problem of its own.
//
// The Lagrangian of a chain is the sum of its stretches'. Neighbours may trade any quadratic form
// in the coordinates that they share, since the sum stays the same. If each is then bounded below,
// so is the whole.
#pragma once

#include <cmath>

#include "sdp/chain.h"

namespace certinav::sdp {

struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - begin; }
};

/// What makes a coordinate of this curvature definite despite rounding, and matters to nothing
/// else.
inline double trace_of_curvature(double diagonal) { return 1e-12 * std::abs(diagonal) + 1e-9; }

/// For each link, and none at either end: a form that the clique before it can lend to the one
/// after it, with both costs staying convex. It is half of what the earlier cliques' costs know of
/// the link's coordinates, less half of what the later ones' do, so each side keeps an equal share.
std::vector<Matrix> balanced_loans(std::span<const Clique> cliques, int threads);

/// The stretch as a chain whose first clique owns what it would have inherited, and borrows half
/// of the curvature that the clique before has in that. The last one takes the `message` of those
/// after it, a form in what it hands on; without one, it lends in the same way. `chain` must
/// outlive this.
Chain cut_out(const Chain& chain, Stretch stretch, const Matrix& message = {});

}  // namespace certinav::sdp
