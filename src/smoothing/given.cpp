#include "smoothing/given.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "certinav/error.h"
#include "factors/bridge.h"
#include "factors/cost.h"
#include "geometry/rotation.h"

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

/// The given trajectory at a layout's keyframes. What it lacks stays as it is in `state`.
State interpolated(const Trajectory& given, const Logs& logs, const Layout& layout, State state) {
  const std::optional<LocalFrame>& frame = logs.gnss->frame;
  const NavState change = given.origin && frame ? frame_change(*given.origin, *frame) : NavState();
  const double shift = epoch_shift(given, logs.imu.clock);
  // From the end, so that a block keeps the bias at its first keyframe.
  for (std::size_t k = state.keyframes.size(); k-- > 0;) {
    const TrajectoryPoint point = point_at(given, layout.times[k] - shift);
    state.keyframes[k] = {nearest_rotation(change.rotation * point.state.rotation),
                          change.rotation * point.state.velocity,
                          change.rotation * point.state.position + change.position};
    if (given.has_bias && k < layout.edges()) state.biases[layout.blocks[k]] = point.bias;
  }
  return state;
}

Held::Part part_given(const Trajectory& given) {
  return given.has_velocity ? Held::kPoseAndVelocity : Held::kPose;
}

/// The state with what the given trajectory lacks set to what costs least.
State completed(State state, const Trajectory& given, const Logs& logs, const Problem& problem) {
  fit_linear(problem, state, logs.options.threads,
             {std::vector(state.keyframes.size(), part_given(given)), given.has_bias});
  return state;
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

State state_from(const Trajectory& given, const Logs& logs, const Solution& solution) {
  State state = interpolated(given, logs, solution.layout(), solution.state);
  return completed(std::move(state), given, logs, solution.problem);
}

GivenCost cost_of_given(const Trajectory& given, const Logs& logs, const Decisions& decisions,
                        const Solution& solution) {
  const Layout& own = solution.layout();
  const double shift = epoch_shift(given, logs.imu.clock);
  const auto is_near = [](const std::vector<double>& times, double time) {
    const auto next = std::ranges::lower_bound(times, time - kSameTime);
    return next != times.end() && *next <= time + kSameTime;
  };
  // A keyframe at each row, besides ours.
  std::vector<double> rows, ours = own.times;
  for (const TrajectoryPoint& point : given.points) {
    const double time = point.time + shift;
    if (time >= own.times.front() - kSameTime && time <= own.times.back() + kSameTime)
      rows.push_back(time);
  }
  ours.insert(ours.end(), decisions.keyframes.begin(), decisions.keyframes.end());
  std::ranges::sort(ours);
  ours.erase(std::unique(ours.begin(), ours.end()), ours.end());
  std::vector<double> times = ours;
  std::ranges::copy_if(rows, std::back_inserter(times),
                       [&](double time) { return !is_near(ours, time); });
  std::ranges::sort(times);
  if (std::ranges::all_of(rows, [&](double time) { return is_near(own.times, time); }))
    return {cost(solution.problem, state_from(given, logs, solution)), rows.size()};

  const Layout layout = with_blocks_of(own, std::move(times));
  Solution fine = pose(logs, decisions, layout, state_on(logs, solution, layout));
  const auto least_cost = [&](const Held& held) {
    fit_linear(fine.problem, fine.state, logs.options.threads, held);
    return descend(fine.problem, fine.state, descent_options(logs, {30, 1e-10}), held);
  };
  fine.state = interpolated(given, logs, layout, fine.state);
  Held at_rows{{}, given.has_bias};
  for (const double time : layout.times)
    at_rows.keyframes.push_back(is_near(rows, time) ? part_given(given) : Held::kNothing);
  least_cost(at_rows);

  // The certified problem scores that state at its own keyframes. With those held, the rows between
  // them add what they cost beyond the best that could lie there.
  const State outer = completed(state_on(logs, fine, own), given, logs, solution.problem);
  Held at_ours{std::vector(layout.times.size(), Held::kNothing), true};
  at_rows.biases = true;
  fine.state.biases = outer.biases;
  for (std::size_t k = 0; k < own.times.size(); ++k) {
    const auto place = std::ranges::lower_bound(layout.times, own.times[k]) - layout.times.begin();
    fine.state.keyframes[place] = outer.keyframes[k];
    at_rows.keyframes[place] = at_ours.keyframes[place] = Held::kPoseAndVelocity;
  }
  const double with_rows = least_cost(at_rows);
  const double excess = with_rows - least_cost(at_ours);
  return {cost(solution.problem, outer) + std::max(excess, 0.0), rows.size()};
}

}  // namespace certinav
