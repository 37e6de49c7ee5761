// The Smoothed Best Estimate of Trajectory of Applanix, and its accuracy file. Each is a run of
// records of little-endian doubles, with no header. Both need a trajectory with an origin.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <ostream>
#include <vector>

#include "certinav/smoothing/result.h"
#include "io/writers/dates.h"

namespace certinav {

/// The GPS week of the first point, from whose start the records' times count. They run on past
/// its end.
std::int64_t gps_week(const DatedClock& clock);

/// The keyframes, and how the vehicle moved between them.
struct SbetSource {
  const Trajectory& keyframes;
  const Trajectory& at_imu_rate;
  const std::vector<Interval>& sessions;
  Eigen::Matrix3d mounting;         ///< IMU axes to the vehicle's forward, left and up
  std::optional<DatedClock> clock;  ///< without one, the records keep the points' own stamps
};

/// A record an IMU sample: time; latitude, longitude, height; velocity north, west and up; roll,
/// pitch, heading; a wander angle of zero; acceleration and angular rate forward, right and down.
/// Angles are in radians.
void write_sbet(std::ostream& out, const SbetSource& source);

/// A record a keyframe: time; the sigmas of position and of velocity north, east and down; and
/// those of roll, pitch and heading in minutes of arc.
void write_sbet_accuracy(std::ostream& out, const SbetSource& source);

}  // namespace certinav
