// Autopilots and phones stamp their logs from their own start, and say in some messages what the
// date is. Logs of one such device share that clock. Any other pair meets by the dates.
#pragma once

#include "certinav/sensors/aids.h"
#include "certinav/sensors/logs.h"
#include "certinav/smoothing/trajectory.h"

namespace certinav {

/// Moves the logs whose `FileLayout::boot_time` is needed for it onto the clock of the fixes, each
/// with a warning. Fixes from boot beside an IMU log with dates get dates themselves.
/// `time_offset` is what the user adds to the IMU's times; a large one has done this already.
void share_boot_clock(ImuLog& imu, GnssLog& gnss, Aids& aids, double time_offset);

/// Moves a reference onto the clock of the fixes: across a time of boot, leap seconds, or the
/// start of a GPS week.
void move_onto_clock(Trajectory& reference, std::optional<double> boot_time, const GnssLog& gnss);

}  // namespace certinav
