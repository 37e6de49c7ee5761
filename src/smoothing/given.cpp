#include "smoothing/given.h"

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "factors/bridge.h"
#include "geometry/rotation.h"
#include "solver/descent.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kSameTime = 2e-6;  // s; what printing a stamp may round away

/// A point's state. A missing velocity is the slope of the parabola through three points.
NavState state_of(const Trajectory& given, std::size_t index) {
  const std::vector<TrajectoryPoint>& points = given.points;
  NavState out = points[index].state;
  if (given.has_velocity) return out;
  const auto slope = [&](std::size_t k) -> Vector3d {
    return (points[k + 1].state.position - points[k].state.position) /
           (points[k + 1].time - points[k].time);
  };
  out.velocity = slope(0);
  if (points.size() == 2) return out;
  const std::size_t k = std::clamp<std::size_t>(index, 1, points.size() - 2) - 1;
  out.velocity = slope(k) + (slope(k + 1) - slope(k)) *
                                (2 * points[index].time - points[k].time - points[k + 1].time) /
                                (points[k + 2].time - points[k].time);
  return out;
}

TrajectoryPoint point_at(const Trajectory& given, double time) {
  const std::vector<TrajectoryPoint>& points = given.points;
  const auto after = std::ranges::upper_bound(points, time + kSameTime, {}, &TrajectoryPoint::time);
  const std::size_t index = after == points.begin() ? 0 : after - points.begin() - 1;
  TrajectoryPoint out = points[index];
  out.state = state_of(given, index);
  if (after == points.end() || time < out.time + kSameTime) return out;
  // With no increments, a bridge is the plain cubic and the shortest turn.
  const Preintegration whole{.duration = after->time - out.time};
  const Bridge bridge{.share = (time - out.time) / whole.duration};
  out.state = bridged_state(bridge, whole, {out.state, state_of(given, index + 1), out.bias});
  return out;
}

/// The rotation and the shift from one local frame to another.
NavState frame_change(const Vector3d& from_origin, const LocalFrame& to) {
  return {.rotation = to.level_axes(from_origin), .position = to.to_local(from_origin)};
}

double epoch_shift(const Trajectory& given, const Clock& clock) {
  return static_cast<double>(given.clock.epoch - clock.epoch);
}

}  // namespace

Interval span_of(const Trajectory& given, const Clock& clock) {
  const std::vector<TrajectoryPoint>& points = given.points;
  if (points.size() < 2) throw InputError("the given trajectory needs at least two points");
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto& [R, v, p] = points[k].state;
    const char* fault = nullptr;
    if (!std::isfinite(points[k].time + R.sum() + v.sum() + p.sum() + points[k].bias.sum())) {
      fault = "is not finite";
    } else if (k > 0 && points[k].time <= points[k - 1].time) {
      fault = "is not later than the one before";
    } else if ((nearest_rotation(R) - R).norm() > 1e-2) {
      fault = "has an attitude that is no rotation";
    }
    if (fault != nullptr) {
      throw InputError(fmt::format("point {} of the given trajectory {}", k + 1, fault));
    }
  }
  const double shift = epoch_shift(given, clock);
  return {points.front().time + shift - kSameTime, points.back().time + shift + kSameTime};
}

State state_from(const Trajectory& given, const Estimate& estimate) {
  const std::optional<LocalFrame>& frame = estimate.gnss.frame;
  const NavState change = given.origin && frame ? frame_change(*given.origin, *frame) : NavState();
  const double shift = epoch_shift(given, estimate.imu.clock);
  State state = estimate.state;
  // From the end, so that a block keeps the bias at its first keyframe.
  for (std::size_t k = state.keyframes.size(); k-- > 0;) {
    const TrajectoryPoint point = point_at(given, estimate.times[k] - shift);
    state.keyframes[k] = {nearest_rotation(change.rotation * point.state.rotation),
                          change.rotation * point.state.velocity,
                          change.rotation * point.state.position + change.position};
    if (given.has_bias && k < estimate.edges.size()) {
      state.biases[estimate.problem.edges[k].bias_block] = point.bias;
    }
  }
  if (!given.has_velocity || !given.has_bias) {
    fit_linear(estimate.problem, state,
               {.velocities = !given.has_velocity, .positions = false, .biases = !given.has_bias},
               estimate.options.threads);
  }
  return state;
}

}  // namespace certinav
