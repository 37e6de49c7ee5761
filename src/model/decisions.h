// What has been decided about the logs. With a layout of keyframes, these give the problem.
#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>
#include <vector>

#include "measurements/zero_velocity.h"
#include "model/logs.h"

namespace certinav {

/// Of the gyro or the accelerometer.
struct InertialNoise {
  double floor = 0;      ///< the density at rest
  double vibration = 0;  ///< the share of the vibration that acts as noise
  double motion = 0;     ///< density per unit of signal, sqrt(s)
  double walk = 0;       ///< the density of the bias's rate

  /// The squared density under an excitation.
  double variance(const Excitation& under) const {
    return floor * floor + vibration * vibration * under.vibration +
           motion * motion * under.motion + under.fault;
  }
};

struct SeriesNoise {
  std::vector<ErrorFigures> grades;
  bool slow = false;  ///< its slow errors are states of the problem; else there are none
};

struct Noise {
  std::array<InertialNoise, 2> imu;
  std::vector<SeriesNoise> series;
  /// No fit makes the IMU noisier than this.
  std::optional<std::array<InertialNoise, 2>> imu_ceiling = {};
};

/// The heavy tails of one reading's errors, as variances added to its grade's.
struct Inflation {
  double white = 0;    ///< infinite for a reading that is set aside
  double step = 0;     ///< of a jump in the slow error just before it
  double level = 0;    ///< of the slow error, in a displaced segment
  double drift = 0;    ///< that the slow error gains in a second there
  double wander = 0;   ///< that it gains in a second of an episode
  double scatter = 0;  ///< the white variance that an episode adds
  bool restart = false;
  bool outlier = false;  ///< its white error is large enough to be listed

  /// Of the slow error in an episode, which is taken to last for about a minute.
  double episode() const { return 30 * wander; }
  bool operator==(const Inflation&) const = default;
};

struct Weights {
  std::vector<std::vector<Inflation>> series;
  /// For each interval and each sensor of the IMU: the squared density that stands for a bump or a
  /// glitch, which only the other sensors revealed.
  std::vector<std::array<double, 2>> shocks;

  bool operator==(const Weights&) const = default;
};

struct Constants {
  Eigen::VectorXd values;
  std::vector<char> estimated;  ///< for each group
  bool offset_hidden = false;   ///< the motion was found not to show the time offset
};

struct Decisions {
  /// The times of the trajectory's rows. What lies between two of them is an interval.
  std::vector<double> keyframes;
  Noise noise;
  Weights weights;
  Constants constants;
  std::vector<std::optional<Stillness>> rest;  ///< for each interval
};

/// Gives each series and constant that `decisions` does not know yet its stated figures, with no
/// slow error. Only flawed readings are set aside.
Decisions with_stated_sensors(const Logs& logs, Decisions decisions = {});

/// With these keyframes, and no rest or shock.
Decisions with_keyframes(Decisions decisions, std::vector<double> keyframes);

/// The nominal variance on one row of a reading, white and slow together.
double total_variance(const Record& record, const SeriesNoise& noise, int row);

}  // namespace certinav
