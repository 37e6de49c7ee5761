#pragma once

#include <array>
#include <cmath>

namespace certinav {

constexpr int kGyro = 0;
constexpr int kAccel = 1;

constexpr double kSwayTime = 0.1;  ///< s over which readings are averaged to leave the slow signal

/// What one sensor of the IMU goes through during an edge.
struct Strain {
  double vibration = 0;  ///< the squared density of what changes from sample to sample
  double sway = 0;       ///< the mean square of the slow signal about its mean over the edge
  double motion = 0;     ///< the same about its mean over the log, which scale errors multiply
  double fault = 0;      ///< the squared density that stands for missing or clipped samples
  double shock = 0;      ///< the same for an error that only the fixes revealed
};

struct SensorNoise {
  double floor = 0;      ///< the density at rest
  double vibration = 0;  ///< the share of the vibration that acts as noise
  double motion = 0;     ///< density per unit of signal, sqrt(s)
  double walk = 0;       ///< the density of the bias's rate

  /// The squared density during an edge.
  double variance(const Strain& strain) const {
    return floor * floor + vibration * vibration * strain.vibration +
           motion * motion * strain.motion + strain.fault + strain.shock;
  }
};

/// The error of a fix's horizontal or vertical components, as a first-order Gauss-Markov process.
struct ChannelNoise {
  double scale = 1;             ///< the true sigma over the stated one
  double correlation_time = 0;  ///< s; zero is white

  double correlation(double interval) const {
    return correlation_time > 0 ? std::exp(-interval / correlation_time) : 0;
  }
};

struct NoiseModel {
  std::array<SensorNoise, 2> imu;  ///< gyro, accelerometer
  std::array<ChannelNoise, 4> gnss;
};

/// The index in `NoiseModel::gnss` of an axis of a fix's position or velocity.
inline int channel_of(int part, int axis) { return 2 * part + axis / 2; }

}  // namespace certinav
