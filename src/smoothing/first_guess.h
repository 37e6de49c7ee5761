#pragma once

#include "smoothing/estimate.h"

namespace certinav {

/// Sets the state from the data alone, near enough to the optimum for a descent to reach it.
void guess_state(Estimate& estimate);

}  // namespace certinav
