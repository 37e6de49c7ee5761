// Short, thinned parts of the logs, which are quick to fit many times.
#pragma once

#include <vector>

#include "checks/fixes.h"
#include "diagnosis/undoing.h"

namespace certinav {

/// The fixes of at most three parts of two minutes, about one a second and with no flaw. A short
/// log is covered whole; of a long one, the liveliest part of each third is taken.
std::vector<LocalFixes> choose_excerpts(const ImuLog& imu, const LocalFixes& gnss,
                                        double time_offset);

/// The white sigma that the fixes' differences show, in the horizontal and in height.
Eigen::Vector2d roughness(const std::vector<Fix>& fixes, Measurement Fix::*part);

/// The fixes with the mistakes undone. No sigma is below what their own roughness shows, so that a
/// receiver's optimism cannot pass for a mistake.
LocalFixes undone(LocalFixes excerpt, const Undoing& undoing);

/// The samples between two times with the mistakes undone, averaged down to about 50 Hz.
ImuLog undone(const ImuLog& imu, const Undoing& undoing, double start, double end);

/// About half a minute of an excerpt.
LocalFixes liveliest_part(LocalFixes excerpt);

}  // namespace certinav
