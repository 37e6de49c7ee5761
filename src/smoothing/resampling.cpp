#include "smoothing/resampling.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "smoothing/assembly.h"

namespace certinav {
namespace {

std::vector<double> wanted_times(const Estimate& estimate, std::vector<std::string>& warnings) {
  const auto outside = [&](double time) {
    constexpr double kSlack = 1e-6;  // s; the rounding of a Unix time
    return time < estimate.times.front() - kSlack || time > estimate.times.back() + kSlack;
  };
  std::vector<double> times = estimate.options.resample.times;
  if (const std::size_t dropped = std::erase_if(times, outside); dropped > 0) {
    warnings.push_back(
        fmt::format("{} of {} output times lie outside the trajectory, and were left out.", dropped,
                    times.size() + dropped));
  }
  if (estimate.options.resample.at_imu_rate) {
    for (const ImuSample& sample : estimate.imu.samples) {
      const double time = sample.time + estimate.calibration.time_offset;
      if (!outside(time)) times.push_back(time);
    }
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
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

Trajectory resample(const Estimate& estimate, const Trajectory& keyframes,
                    std::vector<std::string>& warnings) {
  const std::vector<double> times = wanted_times(estimate, warnings);
  Trajectory out{std::vector<TrajectoryPoint>(times.size()), keyframes.clock, keyframes.origin};
  if (times.empty()) return out;
  const auto first_after = [&](std::size_t keyframe) -> std::size_t {
    if (keyframe == 0) return 0;
    if (keyframe == estimate.edges.size()) return times.size();
    return std::ranges::lower_bound(times, estimate.times[keyframe]) - times.begin();
  };
  for_each_edge(estimate, [&](std::size_t k) {
    Integrator integrator = integrator_at(estimate, k);
    for (std::size_t index = first_after(k), end = first_after(k + 1); index < end; ++index) {
      const double time = std::clamp(times[index], estimate.times[k], estimate.times[k + 1]);
      const double share = (time - estimate.times[k]) / (estimate.times[k + 1] - estimate.times[k]);

      TrajectoryPoint& each = out.points[index];
      each.time = times[index];
      each.state = state_within(estimate, k, time, integrator);
      each.bias = keyframes.points[k].bias;
      interpolate_sigmas(keyframes.points[k], keyframes.points[k + 1], share, each);
    }
  });
  return out;
}

}  // namespace certinav
