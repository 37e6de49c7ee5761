#pragma once

#include <Eigen/Core>
#include <cmath>
#include <optional>

namespace certinav {

/// What undoes some mistakes in a pair of logs. As it is made, it changes nothing.
struct Undoing {
  Eigen::Vector3d gyro = Eigen::Vector3d::Ones();  ///< a factor for each axis
  Eigen::Vector3d accel = Eigen::Vector3d::Ones();
  Eigen::Matrix3d positions = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d velocities = Eigen::Matrix3d::Identity();
  double shift = 0;       ///< s added to the IMU's stamps
  double clock_rate = 1;  ///< multiplies the time since the IMU's first sample
  double step = 0;        ///< s added to the IMU's stamps after `step_time`
  double step_time = HUGE_VAL;
  /// Where to start the search for an antenna that may be many metres from the IMU.
  std::optional<Eigen::Vector3d> long_lever_arm = {};
  bool vague_imu = false;  ///< the rival of every mistake: an IMU that says little of the motion

  /// For a stamp of an IMU log that begins at `start`.
  double time(double stamp, double start) const {
    return start + clock_rate * (stamp - start) + shift + (stamp > step_time ? step : 0);
  }
};

}  // namespace certinav
