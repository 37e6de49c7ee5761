// The cheapest way to the best bound on a chain of any length.
//
// The chain is cut into lanes, and each is searched for a certificate. Only what is still open
// after that costs a full solve of the relaxation. Memory is bounded by the longest stretch, and
// nothing depends on the number of threads.
#pragma once

#include <functional>
#include <vector>

#include "sdp/chain.h"
#include "sdp/search/effort.h"
#include "sdp/stretch.h"

namespace certinav::sdp {

struct BoundOptions {
  /// How close to the centre's cost the bound should come, as a share of it or of one.
  double tolerance = 1e-7;
  Efforts efforts;
  int threads = 1;
  /// Called on the calling thread with a guess of the share done. It may throw to end the work.
  std::function<void(double share)> progress;
  /// Asked from any thread between iterations. Once it is true, the best bound so far is returned.
  std::function<bool()> expired;
  /// Takes `Solution::means` of each stretch that is solved, with the index of its first clique.
  std::function<void(std::size_t, std::span<const Vector>)> take_means;
};

struct BoundResult {
  Multipliers multipliers;
  double lower_bound = 0;  ///< what they prove, by `sdp::lower_bound`
  /// Where a gap stays: stretches whose centre is proven optimal while the rest is held.
  std::vector<Stretch> proven;
  int iterations = 0;
  bool interrupted = false;
};

BoundResult best_bound(const Chain& chain, const BoundOptions& options);

}  // namespace certinav::sdp
