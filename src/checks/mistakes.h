#pragma once

#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/smoothing/options.h"

namespace certinav {

/// What has been done to an IMU log since it was read. Advice on an option must allow for it.
struct Corrections {
  /// s added to the times, which belong in the reported time offset. A change between two stated
  /// time scales is not counted.
  double offset = 0;
  double gyro_scale = 1;
  double accel_scale = 1;
};

/// Puts both logs on the GNSS log's epoch and time scale, and looks for the usual mistakes: wrong
/// units, clocks that differ by leap seconds or hours, mirrored axes, and the like. Each is mended
/// with a line in `warnings`, or refused with an `InputError` that names the option to use. With
/// `options.plain`, a mistake is never mended. The logs' own warnings are moved to `warnings`.
///
/// It refuses logs that are too short, hold NaN or do not overlap. Stamps may repeat or step back.
/// The given time offset is allowed for, but not applied.
///
/// The scales that `options` states are applied first.
Corrections mend_mistakes(ImuLog& imu, GnssLog& gnss, const SmoothOptions& options,
                          std::vector<std::string>& warnings);

/// The checks that need only one log.
void mend_mistakes(ImuLog& imu, const SmoothOptions& options, std::vector<std::string>& warnings);
void mend_mistakes(GnssLog& gnss, const SmoothOptions& options, std::vector<std::string>& warnings);

}  // namespace certinav
