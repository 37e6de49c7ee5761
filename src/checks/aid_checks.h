#pragma once

#include <string>
#include <vector>

#include "certinav/smoothing/options.h"

namespace certinav {

/// The options' aids, with their samples in order and on the fixes' clock. A log that misses the
/// fixes is moved as the IMU's was, by `imu_shift` seconds, if that makes it meet them. Throws
/// `InputError` for one that cannot be used. The logs' own warnings are added to `warnings`.
Aids checked_aids(const SmoothOptions& options, const GnssLog& gnss, double imu_shift,
                  std::vector<std::string>& warnings);

}  // namespace certinav
