#pragma once

#include "smoothing/estimate.h"

namespace certinav {

/// Marks the edges at rest: those in a few seconds or more during which the IMU's readings are
/// steady, and the estimate neither moves nor turns by more than its uncertainty.
void find_rest(Estimate& estimate);

}  // namespace certinav
