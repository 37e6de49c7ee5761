#pragma once

#include <vector>

#include "io/writers/sigmas.h"

namespace certinav {

/// One kind of sigma over the keyframes.
struct Accuracy {
  SigmaKind kind;
  double median = 0;
  double percentile_95 = 0;
};

/// In the order of `kSigmaKinds`; empty for a trajectory with no sigmas.
std::vector<Accuracy> accuracies(const Trajectory& trajectory);

}  // namespace certinav
