// The search for a certificate along a lane of a chain, a stretch at a time from its end.
//
// Each stretch hands the curvature that it has left over to the next. One that fails the quick
// search grows and tries again, and then does the same with the thorough search.
#pragma once

#include <functional>
#include <vector>

#include "sdp/chain.h"
#include "sdp/search/effort.h"
#include "sdp/stretch.h"

namespace certinav::sdp {

struct LaneOptions {
  int threads = 1;
  Efforts efforts;  ///< without the thorough search, the first stretch that fails ends the work
  std::function<bool()> proceed;  ///< called before each iteration; false ends the work
  std::function<void(std::size_t)> report_done;  ///< with the number of cliques just dealt with
};

struct LaneResult {
  /// Where no certificate was found, from the lane's end to its start. What lies between these is
  /// convex when it is cut out.
  std::vector<Stretch> open;
  int iterations = 0;
};

/// Writes the `multipliers` of the lane's cliques, but for those that stay open.
LaneResult search_lane(const Chain& chain, Stretch lane, const Multipliers& stationary,
                       const LaneOptions& options, Multipliers& multipliers);

}  // namespace certinav::sdp
