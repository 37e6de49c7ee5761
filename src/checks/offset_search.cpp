#include "checks/offset_search.h"

#include <algorithm>
#include <cmath>

#include "checks/clocks.h"
#include "checks/motion_fit.h"
#include "geometry/rotation.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kGridStep = 0.5;                 // s
constexpr double kLongestSearch = 2 * 86'400.0;   // s
constexpr std::ptrdiff_t kLongestPattern = 1200;  // grid steps
constexpr std::ptrdiff_t kShortestPattern = 20;
constexpr std::size_t kPeaks = 4;

// On the grid from `start`, with NaN where it is not known. The root keeps one jolt or outlier from
// ruling the correlation.
struct JerkSeries {
  double start = 0;
  std::vector<double> values;

  explicit JerkSeries(const Interval& span)
      : start(span.start),
        values(
            static_cast<std::size_t>(std::min(span.end - span.start, kLongestSearch) / kGridStep),
            NAN) {}

  double time(std::size_t index) const { return start + kGridStep * static_cast<double>(index); }
};

std::vector<MotionWindow> imu_only_windows(const ImuLog& imu) {
  constexpr int kWindows = 24;
  constexpr int kSeconds = 8;
  const Interval span = covered_span(imu.samples);
  const double stride = std::max<double>(kSeconds, (span.end - span.start) / kWindows);
  std::vector<MotionWindow> windows;
  for (int k = 0; k < kWindows; ++k) {
    MotionWindow window = {{{}, false, true}, {}};
    for (int second = 0; second < kSeconds; ++second) {
      const double start = span.start + k * stride + second;
      window.steps.push_back(imu_steps(imu, start, start + 1));
    }
    const auto is_gap = [](const std::vector<ImuStep>& steps) { return steps.empty(); };
    if (std::ranges::none_of(window.steps, is_gap)) windows.push_back(std::move(window));
  }
  return windows;
}

// The mean force over the `reach` grid steps after each time, less that over those before it.
JerkSeries imu_jerks(const ImuLog& imu, const Eigen::Vector3d& gyro_bias, std::size_t reach) {
  JerkSeries series(covered_span(imu.samples));
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  std::vector<Eigen::Vector3d> velocities = {Eigen::Vector3d::Zero()};
  std::size_t unbroken = 0;
  for (std::size_t k = 0; k < series.values.size(); ++k) {
    Eigen::Vector3d velocity = velocities.back();
    const std::vector<ImuStep> steps = imu_steps(imu, series.time(k), series.time(k + 1));
    for (const ImuStep& step : steps) {
      const Eigen::Matrix3d half_turn = cayley((step.gyro - gyro_bias) * step.duration / 2);
      velocity += step.duration * rotation * half_turn * step.accel;
      rotation = rotation * half_turn * half_turn;
    }
    velocities.push_back(velocity);
    unbroken = steps.empty() ? 0 : unbroken + 1;
    if (unbroken < 2 * reach) continue;
    const std::size_t middle = k + 1 - reach;
    series.values[middle] =
        std::sqrt((velocity - 2 * velocities[middle] + velocities[middle - reach]).norm());
  }
  return series;
}

// The same from the fixes, and the time in which it is measured.
std::pair<JerkSeries, double> fix_jerks(const GnssLog& gnss) {
  JerkSeries series(covered_span(gnss.fixes));
  std::vector<double> reaches;
  std::pair<double, double> before = {-INFINITY, 0};  // time and value
  std::size_t index = 0;
  double last_start = -INFINITY;
  for (std::size_t first = 0; first < gnss.fixes.size(); ++first) {
    if (std::abs(gnss.fixes[first].time - last_start) < kGridStep / 2) continue;
    last_start = gnss.fixes[first].time;
    const FixRun run = fix_run(gnss, first, 4, INFINITY);
    if (run.fixes.size() < 5) continue;
    const std::vector<Eigen::Vector3d> a = run.accelerations();
    const Eigen::Vector3d change =
        run.by_velocity ? Eigen::Vector3d(a[3] + a[2] - a[1] - a[0]) : Eigen::Vector3d(a[2] - a[0]);
    const std::pair now = {run.fixes[2]->time,
                           std::sqrt(change.norm() * (run.by_velocity ? 1 : 2))};
    reaches.push_back(now.first - run.fixes[0]->time);
    for (; index < series.values.size() && series.time(index) <= now.first; ++index) {
      if (now.first - before.first > reaches.back()) continue;
      const double share = (series.time(index) - before.first) / (now.first - before.first);
      series.values[index] = std::lerp(before.second, now.second, share);
    }
    before = now;
  }
  return {std::move(series), median(reaches)};
}

// Cuts a series to its liveliest stretch, which bounds the cost of the search.
void keep_pattern(JerkSeries& series) {
  const auto known = [&](std::ptrdiff_t k) {
    return std::isnan(series.values[k]) ? 0 : series.values[k];
  };
  double sum = 0;
  std::pair<double, std::ptrdiff_t> best = {0, 0};
  for (std::ptrdiff_t k = kLongestPattern; k < std::ssize(series.values); ++k) {
    sum += known(k) - known(k - kLongestPattern);
    best = std::max(best, {sum, k + 1 - kLongestPattern});
  }
  series.start = series.time(best.second);
  series.values.erase(series.values.begin(), series.values.begin() + best.second);
  series.values.resize(std::min(std::ssize(series.values), kLongestPattern));
}

// Pearson's correlation of pattern[k] with series[k + lag], weighted by the root of their overlap.
double match(const std::vector<double>& pattern, const std::vector<double>& series,
             std::ptrdiff_t lag) {
  double count = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
  const std::ptrdiff_t end = std::min(std::ssize(pattern), std::ssize(series) - lag);
  for (std::ptrdiff_t k = std::max<std::ptrdiff_t>(0, -lag); k < end; ++k) {
    const double a = pattern[k];
    const double b = series[k + lag];
    if (std::isnan(a + b)) continue;
    count += 1, x += a, y += b, xx += a * a, yy += b * b, xy += a * b;
  }
  const double spread = (count * xx - x * x) * (count * yy - y * y);
  return count < kShortestPattern || spread <= 0 ? 0
                                                 : (count * xy - x * y) * std::sqrt(count / spread);
}

}  // namespace

std::vector<double> likely_shifts(const ImuLog& imu, const GnssLog& gnss, double gravity,
                                  const Bias& prior_mean) {
  auto [fixes, reach] = fix_jerks(gnss);
  if (reach == 0) return {};
  JerkSeries samples = imu_jerks(imu, levelling_bias(imu_only_windows(imu), gravity, prior_mean),
                                 std::lround(reach / kGridStep));
  const bool imu_is_pattern = samples.values.size() < fixes.values.size();
  JerkSeries& pattern = imu_is_pattern ? samples : fixes;
  const JerkSeries& series = imu_is_pattern ? fixes : samples;
  keep_pattern(pattern);
  const std::ptrdiff_t first_lag = -std::ssize(pattern.values);
  std::vector<double> scores;
  for (std::ptrdiff_t lag = first_lag; lag < std::ssize(series.values); ++lag) {
    scores.push_back(match(pattern.values, series.values, lag));
  }
  std::vector<std::pair<double, double>> peaks;  // score and shift
  for (std::size_t k = 1; k + 1 < scores.size(); ++k) {
    const double rise = scores[k] - scores[k - 1];
    const double fall = scores[k] - scores[k + 1];
    if (scores[k] <= 0 || rise <= 0 || fall < 0) continue;
    const double lag =
        static_cast<double>(first_lag) + static_cast<double>(k) + (rise - fall) / (rise + fall) / 2;
    const double to_series = series.start + kGridStep * lag - pattern.start;
    peaks.emplace_back(scores[k], imu_is_pattern ? to_series : -to_series);
  }
  std::ranges::sort(peaks, std::greater());
  std::vector<double> shifts;
  for (std::size_t k = 0; k < std::min(peaks.size(), kPeaks); ++k)
    shifts.push_back(peaks[k].second);
  return shifts;
}

}  // namespace certinav
