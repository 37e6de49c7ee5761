#pragma once

#include <cstddef>

#include "smoothing/estimate.h"

namespace certinav {

/// How much is known of the noise when outliers are sought.
enum class Screening {
  kRough,  ///< nothing: the scale comes from the median residual, and only clear cases go
  kFitted
};

/// Rejects the fixes that disagree with the rest of the log, and takes back those that no longer
/// do, descending after each change until none is left. A small error only widens its fix's sigma,
/// and one that is the IMU's widens its edge. Returns how many rejections and shocks changed.
std::size_t screen_outliers(Estimate& estimate, Screening screening);

}  // namespace certinav
