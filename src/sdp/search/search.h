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

namespace certinav::sdp {

struct SearchOptions {
  /// Works in single precision, uses the essential identities alone, and gives each clique its own
  /// copy of the decoupled coordinates, with a fixed share of their cost. That takes a sixth of the
  /// time, and finds only some of the certificates. The thorough search cannot use single
  /// precision, which fails on position-only logs with a precise IMU.
  bool quick = false;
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
