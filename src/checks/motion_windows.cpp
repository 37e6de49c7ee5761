#include "checks/motion_windows.h"

#include <algorithm>
#include <cmath>

#include "checks/clocks.h"
#include "geometry/earth.h"
#include "parallel.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kImuStepTime = 0.05;     // s
constexpr double kLongestHold = 0.3;      // s
constexpr double kLongestInterval = 5.5;  // s
constexpr std::size_t kWindowIntervals = 8;
constexpr std::size_t kFewestIntervals = 5;
constexpr std::size_t kRunsTriedForWindow = 12;

// Noisy positions must be further apart to show an acceleration of about 1 m/s^2.
double spacing_after(const GnssFix& fix, bool by_velocity) {
  const double sigma = std::sqrt(std::abs(fix.position_covariance(0, 0)));
  return by_velocity ? 1 : std::clamp(std::sqrt(4 * sigma), 1.0, 3.0);
}

// How much the acceleration changes. The median is not moved by an outlier.
double liveliness(const FixRun& run) {
  const std::vector<Eigen::Vector3d> all = run.accelerations();
  const std::size_t half = all.size() / 2;
  return median(survey(all.size(), [&](std::size_t k) {
    return (all[k] - all[(k + half) % all.size()]).head<2>().norm();
  }));
}

std::optional<MotionWindow> window_of(FixRun run, const ImuLog& imu, double shift) {
  MotionWindow window = {std::move(run), {}};
  const auto& fixes = window.run.fixes;
  for (std::size_t k = 0; k + 1 < fixes.size(); ++k) {
    window.steps.push_back(imu_steps(imu, fixes[k]->time - shift, fixes[k + 1]->time - shift));
    if (window.steps.back().empty()) return std::nullopt;
  }
  return window;
}

// Runs that follow one another through a stretch of time.
std::vector<FixRun> runs_within(const GnssLog& gnss, double start, double end) {
  std::vector<FixRun> runs;
  for (std::size_t first = 0; first < gnss.fixes.size(); ++first) {
    const double time = gnss.fixes[first].time;
    if (time < start || time > end) continue;
    FixRun run = fix_run(gnss, first, kWindowIntervals, end);
    if (run.fixes.size() > 1) first = run.fixes.back() - gnss.fixes.data() - 1;
    if (run.fixes.size() > kFewestIntervals) runs.push_back(std::move(run));
  }
  return runs;
}

}  // namespace

std::vector<ImuStep> imu_steps(const ImuLog& imu, double start, double end) {
  auto next = std::ranges::upper_bound(imu.samples, start, {}, &ImuSample::time);
  if (next == imu.samples.begin()) return {};
  std::vector<ImuStep> steps(static_cast<std::size_t>(std::ceil((end - start) / kImuStepTime)));
  const double duration = (end - start) / static_cast<double>(steps.size());
  double time = start;
  for (ImuStep& step : steps) {
    step.duration = duration;
    for (const double step_end = std::min(time + duration, end); time < step_end;) {
      if (next == imu.samples.end()) return {};
      const ImuSample& before = *(next - 1);
      if (next->time - before.time > kLongestHold) return {};
      const double until = std::clamp(next->time, time, step_end);
      const double weight = (until - time) / duration / 2;
      step.gyro += weight * (before.gyro + next->gyro);
      step.accel += weight * (before.accel + next->accel);
      time = until;
      if (time < step_end) ++next;
    }
  }
  return steps;
}

std::vector<Eigen::Vector3d> FixRun::accelerations(FixReading reading) const {
  const auto read = [&](Eigen::Vector3d value) {
    if (reading != FixReading::kAsGiven) std::swap(value.x(), value.y());
    if (reading == FixReading::kNorthEastDown) value.z() = -value.z();
    return value;
  };
  std::optional<LocalFrame> frame;
  if (geodetic && !by_velocity) frame.emplace(read(fixes.front()->position));
  std::vector<Eigen::Vector3d> values;
  std::vector<double> times;
  bool has_vertical = true;
  for (const GnssFix* fix : fixes) {
    const Eigen::Vector3d value = read(by_velocity ? *fix->velocity : fix->position);
    values.push_back(frame ? frame->to_local(value) : value);
    times.push_back(fix->time);
    const Eigen::Matrix3d& covariance =
        by_velocity ? fix->velocity_covariance : fix->position_covariance;
    has_vertical = has_vertical && std::isfinite(covariance(2, 2));
  }
  for (int order = by_velocity ? 1 : 2; order > 0 && !values.empty(); --order) {
    for (std::size_t k = 0; k + 1 < values.size(); ++k) {
      values[k] = (values[k + 1] - values[k]) / (times[k + 1] - times[k]);
      times[k] = (times[k] + times[k + 1]) / 2;
    }
    values.pop_back();
  }
  for (Eigen::Vector3d& value : values) value.z() = has_vertical ? value.z() : 0;
  return values;
}

FixRun fix_run(const GnssLog& gnss, std::size_t first, std::size_t intervals, double end) {
  FixRun run = {{&gnss.fixes[first]}, gnss.geodetic, gnss.fixes[first].velocity.has_value()};
  const double spacing = spacing_after(gnss.fixes[first], run.by_velocity);
  constexpr std::size_t kMostPassed = 3000;
  std::size_t passed = 0;
  for (std::size_t k = first + 1; k < gnss.fixes.size() && run.fixes.size() <= intervals; ++k) {
    const GnssFix& fix = gnss.fixes[k];
    const double interval = fix.time - run.fixes.back()->time;
    if (interval < 0 || interval > kLongestInterval || fix.time > end || ++passed > kMostPassed)
      break;
    if (interval < 0.9 * spacing) continue;
    run.fixes.push_back(&fix);
    run.by_velocity = run.by_velocity && fix.velocity;
    passed = 0;
  }
  return run;
}

std::vector<MotionWindow> motion_windows(const ImuLog& imu, const GnssLog& gnss, double shift,
                                         std::size_t most, int threads) {
  const Interval span = covered_span(imu.samples);
  const std::vector<FixRun> runs = runs_within(gnss, span.start + shift, span.end + shift);
  const std::size_t parts = std::min(runs.size(), most);
  std::vector<std::optional<MotionWindow>> found(parts);
  parallel_for(parts, threads, [&](std::size_t part) {
    const std::size_t first = part * runs.size() / parts;
    const std::size_t count = (part + 1) * runs.size() / parts - first;
    std::pair<double, std::size_t> best = {-1, first};
    for (std::size_t k = 0; k < count; k += 1 + count / kRunsTriedForWindow) {
      best = std::max(best, {liveliness(runs[first + k]), first + k});
    }
    found[part] = window_of(runs[best.second], imu, shift);
  });
  std::vector<MotionWindow> windows;
  for (std::optional<MotionWindow>& window : found) {
    if (window) windows.push_back(std::move(*window));
  }
  return windows;
}

}  // namespace certinav
