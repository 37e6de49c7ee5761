// Where a search's aim is not yet convex. Often that is at a few hard places, and the later
// iterations can be spent on windows around them.
#pragma once

#include <span>
#include <vector>

#include "sdp/search/scaled_chain.h"
#include "sdp/stretch.h"

namespace certinav::sdp {

struct Shortfall {
  /// The cliques at which an elimination from the end fails, and starts afresh. With none, the sum
  /// of the Hessians is positive definite in this precision.
  std::size_t failures = 0;
  /// Around those, from the last to the first. What lies after a window needs nothing from it.
  std::vector<Stretch> windows;
};

template <typename T>
Shortfall shortfall_of(std::span<const ScaledClique<T>> cliques);

}  // namespace certinav::sdp
