#pragma once

#include <cstddef>
#include <mutex>
#include <optional>

#include "model/decisions.h"
#include "model/increments.h"
#include "model/slow_error.h"

namespace certinav {

/// A view of all that a problem follows from. A stage that tries other noise or other weights makes
/// a view with those.
struct Model {
  const Logs& logs;
  const Decisions& decisions;
  const Increments& increments;
  const Noise& noise = decisions.noise;
  const Weights& weights = decisions.weights;
  /// Many views never need their slow errors, so those are made at the first call.
  mutable std::once_flag slow_errors_made = {};
  mutable std::vector<std::vector<SlowStep>> made_slow_errors = {};

  /// For each series, the `slow_steps` of the readings within the layout.
  const std::vector<std::vector<SlowStep>>& slow_errors() const;

  std::size_t edges() const { return increments.edges.size(); }

  int slow_states() const;

  /// The mean over an edge of the squared density that stands for shocks.
  double shock(std::size_t edge, int sensor) const;

  /// The squared density of the gyro's or the accelerometer's noise during an edge.
  double imu_variance(std::size_t edge, int sensor) const {
    return noise.imu[sensor].variance(increments.edges[edge].activity.sensors[sensor]) +
           shock(edge, sensor);
  }

  /// What the gyro's squared density adds to that of the acceleration, by tilting gravity.
  double tilt_gain(std::size_t edge) const {
    return increments.edges[edge].earth.velocity.squaredNorm() / 40;
  }

  /// The squared density of the error in acceleration during an edge.
  double acceleration_variance(std::size_t edge) const {
    return imu_variance(edge, kAccel) + tilt_gain(edge) * imu_variance(edge, kGyro);
  }

  /// No edge is partly at rest.
  const std::optional<Stillness>& rest(std::size_t edge) const {
    return decisions.rest[increments.edges[edge].first_interval];
  }
};

}  // namespace certinav
