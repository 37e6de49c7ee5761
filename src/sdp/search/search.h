// The search for multipliers that certify a stationary centre.
//
// The redundant identities have no gradient, so any multipliers of theirs keep the centre
// stationary, and any that make the Lagrangian's Hessian positive definite are a certificate. That
// is a feasibility problem without s, which can stop at its first success. It needs a primal-dual
// method: sweeps over single cliques, or a barrier on the multipliers alone, jam at the cone's
// edge.
#pragma once

#include <functional>
#include <optional>

#include "sdp/chain.h"
#include "sdp/search/effort.h"

namespace certinav::sdp {

struct SearchOptions {
  Effort effort = Effort::kThorough;
  int threads = 1;
  std::function<bool()> proceed;  ///< called before each iteration; false ends the search
  /// Has the last word on multipliers that seem to be a certificate.
  std::function<bool(const Multipliers&)> accept;
};

struct SearchResult {
  std::optional<Multipliers> multipliers;
  int iterations = 0;
};

/// Adds multipliers of the redundant identities to the `stationary` ones of the definitions.
SearchResult search_certificate(std::span<const Clique> cliques, std::span<const Vector> stationary,
                                const SearchOptions& options);

}  // namespace certinav::sdp
