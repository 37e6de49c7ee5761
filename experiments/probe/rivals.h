#pragma once

#include <vector>

#include "certinav/smoothing/smooth.h"

namespace certinav::probe {

struct RivalMinimum {
  double margin;   ///< its exact cost less the answer's
  double degrees;  ///< of attitude from the answer, RMS
};

/// The minima below `options.initial`, and below that with its heading wound by a whole turn either
/// way. The answer is found without it, and its noise and weights serve for all.
std::vector<RivalMinimum> rivals_of(ImuLog imu, GnssLog gnss, SmoothOptions options);

}  // namespace certinav::probe
