// What the IMU goes through, which decides how noisy it is.
#pragma once

#include <array>
#include <vector>

#include "sensors/integrator.h"

namespace certinav {

constexpr int kGyro = 0;
constexpr int kAccel = 1;

constexpr double kSwayTime = 0.1;  ///< s over which readings are averaged to leave the slow signal

/// Of one sensor of the IMU, during some time.
struct Excitation {
  double vibration = 0;  ///< the squared density of what changes from sample to sample
  double sway = 0;       ///< the mean square of the slow signal about its mean over that time
  double motion = 0;     ///< the same about its mean over the log, which scale errors multiply
  double fault = 0;      ///< the squared density that stands for missing or clipped samples
};

struct Activity {
  Reading mean = Reading::Zero();
  std::array<Excitation, 2> sensors;
};

/// The slow signal and the vibration all along a log.
class ImuProfile {
 public:
  ImuProfile(const ImuLog& imu, int threads);

  /// Between two of the IMU's stamps, or nearest to them. It knows of no faults.
  Activity during(double start, double end) const;

  const Reading& mean() const { return mean_; }
  /// The median rate, which is near the gyro's bias, and the mean force.
  const Reading& usual() const { return usual_; }
  /// The squared density of a sensor's vibration in the log's quiet parts.
  double quiet_vibration(int sensor) const { return quiet_[sensor]; }

 private:
  struct Bin {
    double time = 0;
    Reading mean = Reading::Zero();
    std::array<double, 2> vibration = {0, 0};
  };

  std::vector<Bin> bins_;
  Reading mean_ = Reading::Zero();
  Reading usual_ = Reading::Zero();
  std::array<double, 2> quiet_ = {0, 0};
};

/// The sizes of a sensor's readings, each averaged over `seconds` so that vibration drops out.
std::vector<double> smoothed_sizes(const ImuLog& imu, Eigen::Vector3d ImuSample::*sensor,
                                   double seconds);

}  // namespace certinav
