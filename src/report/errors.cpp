#include "certinav/report/errors.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "geometry/earth.h"
#include "geometry/rotation.h"
#include "io/writers/row.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

/// Stamps this close are the same: a double near 2e9 s resolves a quarter of a microsecond.
constexpr double kSameInstant = 1e-6;
/// A step longer than this many usual ones is a gap in the reference.
constexpr double kStepsInAGap = 3.5;

/// The reference on the estimate's clock and in its frame, in order of time.
std::vector<TrajectoryPoint> restated(const Trajectory& reference, const Trajectory& estimate) {
  std::vector<TrajectoryPoint> points = reference.points;
  const auto shift = static_cast<double>(reference.clock.epoch - estimate.clock.epoch);
  for (TrajectoryPoint& point : points) point.time += shift;
  if (reference.origin && estimate.origin) {
    const LocalFrame frame(*estimate.origin);
    const Eigen::Matrix3d turn = frame.level_axes(*reference.origin);
    const Eigen::Vector3d offset = frame.to_local(*reference.origin);
    for (TrajectoryPoint& point : points) {
      const NavState& old = point.state;
      point.state = {turn * old.rotation, turn * old.velocity, turn * old.position + offset};
    }
  }
  std::sort(points.begin(), points.end(),
            [](const auto& a, const auto& b) { return a.time < b.time; });
  return points;
}

/// With velocities the path is the cubic that matches them, since a chord cuts corners by
/// decimetres at 1 Hz.
NavState state_between(const TrajectoryPoint& before, const TrajectoryPoint& after, double time,
                       bool has_velocity) {
  const NavState &a = before.state, &b = after.state;
  const double step = after.time - before.time, u = (time - before.time) / step;
  const Eigen::Vector3d chord = b.position - a.position;
  NavState state{a.rotation * exp_map(u * log_map(a.rotation.transpose() * b.rotation)),
                 a.velocity + u * (b.velocity - a.velocity), a.position + u * chord};
  if (has_velocity) {
    state.position +=
        u * (1 - u) * ((1 - u) * (step * a.velocity - chord) - u * (step * b.velocity - chord));
  }
  return state;
}

ErrorStatistics statistics_of(const std::vector<PointError>& points,
                              Eigen::Vector3d PointError::*part) {
  ErrorStatistics sums;
  for (const PointError& point : points) {
    const double length = (point.*part).norm();
    sums = {sums.mean + length, sums.rms + length * length, std::max(sums.max, length)};
  }
  const auto count = static_cast<double>(points.size());
  return {sums.mean / count, std::sqrt(sums.rms / count), sums.max};
}

std::string span_in_words(const Trajectory& trajectory) {
  if (trajectory.points.empty()) return "has no points";
  return fmt::format("runs from {} to {} s",
                     format_stamp(trajectory.clock.epoch, trajectory.points.front().time),
                     format_stamp(trajectory.clock.epoch, trajectory.points.back().time));
}

}  // namespace

TrajectoryErrors compare(const Trajectory& estimate, const Trajectory& reference) {
  const std::vector<TrajectoryPoint> known = restated(reference, estimate);
  const double longest_step = kStepsInAGap * usual_step(known);
  const bool velocities = estimate.has_velocity && reference.has_velocity;

  TrajectoryErrors errors;
  errors.has_attitude = estimate.has_attitude && reference.has_attitude;
  for (const TrajectoryPoint& point : estimate.points) {
    const auto next = std::partition_point(
        known.begin(), known.end(),
        [&](const TrajectoryPoint& other) { return other.time < point.time - kSameInstant; });
    if (next == known.end()) continue;
    NavState truth = next->state;
    bool has_height = !std::isinf(next->position_sigma.z());
    if (next->time > point.time + kSameInstant) {
      if (next == known.begin() || next->time - next[-1].time > longest_step) continue;
      truth = state_between(next[-1], *next, point.time, reference.has_velocity);
      has_height = has_height && !std::isinf(next[-1].position_sigma.z());
    }
    PointError& error = errors.points.emplace_back();
    error.time = point.time;
    error.position = point.state.position - truth.position;
    if (!has_height) error.position.z() = 0;
    if (velocities) error.velocity = point.state.velocity - truth.velocity;
    if (errors.has_attitude) {
      error.attitude = log_map(point.state.rotation * truth.rotation.transpose());
    }
  }
  if (errors.points.empty()) {
    throw InputError(fmt::format("the reference {}, which has no overlap with the log: that {}",
                                 span_in_words(reference), span_in_words(estimate)));
  }
  errors.position = statistics_of(errors.points, &PointError::position);
  if (velocities) errors.velocity = statistics_of(errors.points, &PointError::velocity);
  errors.attitude = statistics_of(errors.points, &PointError::attitude);
  return errors;
}

}  // namespace certinav
