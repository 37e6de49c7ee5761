#pragma once

#include <string>
#include <vector>

#include "smoothing/estimate.h"

namespace certinav {

/// Takes an estimate with no keyframes yet through every decision of a default run: IMU faults, the
/// time offset and other constants, outliers, noise and rest. Each depends on the others, so they
/// are taken in turn until none moves. It ends near the minimum of the problem that results.
void condition(Estimate& estimate, std::vector<std::string>& warnings);

}  // namespace certinav
