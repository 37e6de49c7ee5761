#pragma once

namespace certinav::sdp {

/// How a certificate is sought. Each finds more than the one before it, and takes longer.
enum class Effort {
  kSingle,  ///< the quick search, for a few iterations in single precision
  /// The essential identities alone, and for each clique its own copy of the decoupled coordinates,
  /// with a fixed share of their cost.
  kQuick,
  kThorough,
  kFullSolve  ///< of the relaxation itself, which gives the best bound where there is no
              ///< certificate
};

/// The efforts from the first to the last, of which each is made only where those before it fail.
struct Efforts {
  Effort first = Effort::kSingle;
  Effort last = Effort::kFullSolve;

  bool include(Effort effort) const { return first <= effort && effort <= last; }
};

}  // namespace certinav::sdp
