// Stretches in which the IMU's samples are missing or are not measurements.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"

namespace certinav {

struct ImuFault {
  enum class Kind { kGap, kFill, kSaturation, kBeyondLog };
  Kind kind;
  double start;  ///< on the IMU's clock
  double end;
  /// For the gyro and the accelerometer: the squared noise density that stands for the loss.
  std::array<double, 2> variance;
  bool notable = true;  ///< false for a few dropped samples, and for what lies beyond the log
};

/// Finds gaps, straight-line fills and saturation, in order of their start. What a gap or a fill
/// costs is measured on the log itself, by bridging stretches of the same length that are intact.
std::vector<ImuFault> find_imu_faults(const ImuLog& imu, int threads,
                                      std::vector<std::string>& warnings);

}  // namespace certinav
