#pragma once

#include "smoothing/estimate.h"

namespace certinav {

/// Measures what the IMU goes through during each edge, at the current time offset.
void measure_strain(Estimate& estimate);

}  // namespace certinav
