// What the IMU says of each edge of a layout. It depends on the constants and the nominal biases,
// but on no weight, so that noise can be fitted with no further pass over the samples.
#pragma once

#include <cstddef>
#include <vector>

#include "model/decisions.h"
#include "model/layout.h"

namespace certinav {

constexpr double kMomentReach =
    0.04;  ///< s on each side over which a moment's readings are averaged

struct EdgeIncrements {
  Preintegration imu;  ///< without its covariance
  UnitCovariance unit_covariance;
  EarthMotion earth;
  Activity activity;
  std::vector<Moment> moments;  ///< of its readings, in order of time
  /// It overlaps the intervals of `Decisions` from the first up to the end.
  std::size_t first_interval = 0;
  std::size_t end_interval = 0;

  /// The direction against gravity.
  Eigen::Vector3d up() const { return -earth.velocity.normalized(); }
};

struct Increments {
  Layout layout;
  Eigen::VectorXd constants;
  ImuCorrection correction;
  std::vector<EdgeIncrements> edges;
  /// For each series and keyframe, the first record after it. An edge owns the readings after its
  /// first keyframe and up to its second, and the first edge also any at its start.
  std::vector<std::vector<std::size_t>> first_records;
};

/// The time of which a series' readings tell is their own less this.
double lag_of(const PlacedSeries& series, const Eigen::VectorXd& constants);

/// Pre-integrates every edge at the state's biases, and takes gravity at its positions.
Increments integrate(const Logs& logs, const Decisions& decisions, Layout layout,
                     const State& state);

/// An integrator that stands at an edge's first keyframe, with the edge's nominal bias.
Integrator integrator_at(const Logs& logs, const Increments& increments, std::size_t edge);

}  // namespace certinav
