// How well an IMU log explains the accelerations of the fixes, with no attitude given.
//
// Within a window, the gyro carries the accelerometer's readings into one frame, where they are
// the fixes' accelerations less gravity, turned by an unknown rotation. Each window has its own
// rotation, and all share one bias. The model is rough, but a mistake is far rougher.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "certinav/sensors/state.h"
#include "checks/evidence.h"
#include "checks/motion_windows.h"

namespace certinav {

/// Residuals under this, in m/s^2, are the rough model's own.
inline constexpr double kMotionFloor = 0.15;

/// One way to read the logs: a factor for each of the IMU's axes, and a reading of the fixes.
struct LogReading {
  Eigen::Vector3d gyro = Eigen::Vector3d::Ones();
  Eigen::Vector3d accel = Eigen::Vector3d::Ones();
  FixReading fixes = FixReading::kAsGiven;
};

class MotionModel {
 public:
  MotionModel(std::vector<MotionWindow> windows, double gravity, Bias prior_mean, int threads);

  bool empty() const { return windows_.empty(); }

  /// The median size of the gyro's mean over an interval, as it is given.
  double usual_rate() const;

  /// The best fit from the likely gyro biases or, if `thorough`, from large ones too.
  Misfit fit(const LogReading& reading = {}, bool thorough = false) const;

  /// What is left with no IMU, when each window has one constant acceleration.
  Misfit misfit_without_imu(FixReading reading = FixReading::kAsGiven) const;

 private:
  std::vector<MotionWindow> windows_;
  double gravity_;
  Bias prior_mean_;
  int threads_;
};

/// The gyro bias under which gravity best keeps its direction. Of the windows it needs only the
/// IMU's steps.
Eigen::Vector3d levelling_bias(const std::vector<MotionWindow>& windows, double gravity,
                               const Bias& prior_mean);

}  // namespace certinav
