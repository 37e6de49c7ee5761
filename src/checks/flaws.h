// Positions that are no measurements, found before they can ruin a first guess.
#pragma once

#include <vector>

#include "checks/fixes.h"
#include "sensors/excitation.h"

namespace certinav {

/// Marks the flawed fixes, and counts each one's copies. The IMU's stamps are `time_offset` seconds
/// behind the fixes'.
///
/// A run of equal positions is frozen, but for its first, unless rounding or rest explains it. A
/// position is impossible if no vehicle could have reached it from the others.
std::vector<Fix> with_flaws(std::vector<Fix> fixes, const Eigen::Vector3d& rounding,
                            const ImuProfile& imu, double time_offset);

}  // namespace certinav
