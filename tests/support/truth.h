// Smoothing simulated logs, and comparing the result with their truth.
#pragma once

#include <Eigen/Core>

#include "certinav/simulation/simulate.h"
#include "certinav/smoothing/smooth.h"
#include "geometry/earth.h"
#include "sensors/constants.h"
#include "support/draws.h"
#include "support/messages.h"

namespace certinav::testing {

/// A scenario with a random mounting, and gyro biases of about 0.06 rad/s.
inline SimulateOptions any_mounting(Scenario scenario, double duration, unsigned seed) {
  Draws draws(seed);
  SimulateOptions options{.scenario = scenario, .duration = duration, .seed = seed};
  options.imu.mounting = draws.rotation();
  options.imu.bias << draws.normal(0.06), draws.normal(0.1);
  return options;
}

inline SmoothOptions without_certificate() {
  SmoothOptions options;
  options.certificate.enabled = false;
  options.threads = 1;
  return options;
}

/// Smooths a simulated log, and resamples the result at the times of its truth.
inline SmoothResult smooth_beside(const Simulation& log,
                                  SmoothOptions options = without_certificate()) {
  for (const TrajectoryPoint& point : log.truth.points)
    options.resample.times.push_back(point.time);
  return smooth(log.imu, log.gnss, options);
}

struct TruthErrors {
  double attitude = 0;  ///< the mean, degrees
  double position = 0;  ///< the mean, m
  /// The mean squared error over the reported variance, of attitude, velocity and position.
  Eigen::Vector3d ratios = Eigen::Vector3d::Zero();
};

/// For a result of `smooth_beside` that has every time of the truth.
inline TruthErrors errors_of(const SmoothResult& result, const Trajectory& truth) {
  NavState change;  // from the truth's frame to the result's
  if (truth.origin && result.trajectory.origin) {
    const LocalFrame frame(*result.trajectory.origin);
    change = {.rotation = frame.level_axes(*truth.origin),
              .position = frame.to_local(*truth.origin)};
  }
  TruthErrors out;
  const auto count = static_cast<double>(truth.points.size());
  for (std::size_t k = 0; k < truth.points.size(); ++k) {
    const TrajectoryPoint& point = result.resampled.points.at(k);
    const auto& [R, v, p] = truth.points[k].state;
    const Eigen::Vector3d turn = log_map(point.state.rotation * (change.rotation * R).transpose());
    const Eigen::Vector3d speed = point.state.velocity - change.rotation * v;
    const Eigen::Vector3d shift = point.state.position - change.rotation * p - change.position;
    out.attitude += turn.norm() / kDegree / count;
    out.position += shift.norm() / count;
    out.ratios += Eigen::Vector3d(turn.cwiseQuotient(point.attitude_sigma).squaredNorm(),
                                  speed.cwiseQuotient(point.velocity_sigma).squaredNorm(),
                                  shift.cwiseQuotient(point.position_sigma).squaredNorm()) /
                  (3 * count);
  }
  return out;
}

/// The mean squared errors are between half and twice the reported variances.
inline void expect_honest(const Eigen::Vector3d& ratios) {
  EXPECT_GT(ratios.minCoeff(), 0.5) << ratios.transpose();
  EXPECT_LT(ratios.maxCoeff(), 2) << ratios.transpose();
}

/// The constant of this name; one of NaN if it was not estimated.
inline EstimatedConstant constant_named(const SmoothResult& result, const std::string& name) {
  for (const EstimatedConstant& constant : result.calibration.constants) {
    if (constant.name == name) return constant;
  }
  return {name, "", Eigen::Vector3d::Constant(NAN), Eigen::Vector3d::Constant(NAN)};
}

}  // namespace certinav::testing
