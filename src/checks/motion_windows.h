// Short stretches in which the accelerations that the two logs show can be compared.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <vector>

#include "certinav/sensors/logs.h"

namespace certinav {

/// The mean readings over a few hundredths of a second.
struct ImuStep {
  double duration = 0;  ///< s
  Eigen::Vector3d gyro = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel = Eigen::Vector3d::Zero();
};

/// Steps from `start` to `end` after the IMU's epoch; empty if the log has a gap there.
std::vector<ImuStep> imu_steps(const ImuLog& imu, double start, double end);

/// A way to read the fixes' x, y and z, or their latitude and longitude.
enum class FixReading { kAsGiven, kSwapped, kNorthEastDown };

/// A few fixes a second or more apart.
struct FixRun {
  std::vector<const GnssFix*> fixes;
  bool geodetic = false;
  bool by_velocity = false;

  /// In m/s^2: one for each interval from velocities, or one for each inner fix from positions.
  std::vector<Eigen::Vector3d> accelerations(FixReading reading = FixReading::kAsGiven) const;
};

/// The run of at most `intervals` that starts at a fix, and stops at an outage or at time `end`.
FixRun fix_run(const GnssLog& gnss, std::size_t first, std::size_t intervals, double end);

struct MotionWindow {
  FixRun run;
  std::vector<std::vector<ImuStep>> steps;  ///< for each interval of the run
};

/// The liveliest windows, spread over what both logs cover when `shift` takes an IMU time to a GNSS
/// time. They point into `gnss`.
std::vector<MotionWindow> motion_windows(const ImuLog& imu, const GnssLog& gnss, double shift,
                                         std::size_t most, int threads);

}  // namespace certinav
