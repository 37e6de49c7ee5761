#include "smoothing/resampling.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace certinav {
namespace {

std::vector<double> wanted_times(const Logs& logs, const Solution& solution) {
  const Interval span{solution.layout().times.front(), solution.layout().times.back()};
  const auto within = [&](double time) { return lies_within(time, span); };
  std::vector<double> asked, sampled, times;
  std::ranges::copy_if(logs.options.resample.times, std::back_inserter(asked), within);
  std::ranges::sort(asked);
  if (!logs.options.resample.at_imu_rate) return asked;
  for (const ImuSample& sample : logs.imu.samples) {
    const double time = solution.increments.correction.true_time(sample.time);
    if (within(time) && (sampled.empty() || time > sampled.back())) sampled.push_back(time);
  }
  std::ranges::set_union(asked, sampled, std::back_inserter(times));
  return times;
}

void interpolate_sigmas(const TrajectoryPoint& first, const TrajectoryPoint& second, double share,
                        TrajectoryPoint& out) {
  out.position_sigma = (1 - share) * first.position_sigma + share * second.position_sigma;
  out.velocity_sigma = (1 - share) * first.velocity_sigma + share * second.velocity_sigma;
  out.attitude_sigma = (1 - share) * first.attitude_sigma + share * second.attitude_sigma;
  out.bias_sigma = first.bias_sigma;
}

}  // namespace

bool lies_within(double time, const Interval& stretch) {
  constexpr double kRounding = 1e-6;  // s
  return time >= stretch.start - kRounding && time <= stretch.end + kRounding;
}

Trajectory resample(const Logs& logs, const Solution& solution, const Trajectory& keyframes) {
  const Layout& layout = solution.layout();
  const std::vector<double> times = wanted_times(logs, solution);
  Trajectory out{std::vector<TrajectoryPoint>(times.size()), keyframes.clock, keyframes.origin};
  if (times.empty()) return out;
  const auto first_after = [&](std::size_t keyframe) -> std::size_t {
    if (keyframe == 0) return 0;
    if (keyframe == layout.edges()) return times.size();
    return std::ranges::lower_bound(times, layout.times[keyframe]) - times.begin();
  };
  for_each_edge(logs, layout.edges(), [&](std::size_t k) {
    Integrator integrator = integrator_at(logs, solution.increments, k);
    for (std::size_t index = first_after(k), end = first_after(k + 1); index < end; ++index) {
      const double time = std::clamp(times[index], layout.times[k], layout.times[k + 1]);
      const double share = (time - layout.times[k]) / (layout.times[k + 1] - layout.times[k]);

      TrajectoryPoint& each = out.points[index];
      each.time = times[index];
      each.state = state_within(solution, k, time, integrator);
      each.bias = keyframes.points[k].bias;
      interpolate_sigmas(keyframes.points[k], keyframes.points[k + 1], share, each);
    }
  });
  return out;
}

}  // namespace certinav
