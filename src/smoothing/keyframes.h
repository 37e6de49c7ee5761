#pragma once

#include <string>
#include <vector>

#include "smoothing/estimate.h"

namespace certinav {

/// Drops the fixes that the IMU does not cover at the current time offset, places keyframes and
/// bias blocks, and starts the state on the fixes, level and with the prior's biases.
///
/// A plain run has a keyframe at each fix. Any other has one about every second: at a fix where
/// there is one, and evenly spaced through outages.
void place_keyframes(Estimate& estimate, std::vector<std::string>& warnings);

}  // namespace certinav
