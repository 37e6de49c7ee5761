#include "smoothing/conditioning/strain.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "sensors/statistics.h"

namespace certinav {
namespace {

/// The means of consecutive groups of `size` samples.
std::vector<Reading> group_means(std::span<const ImuSample> samples, std::size_t size) {
  std::vector<Reading> means(samples.size() / size, Reading::Zero());
  const double share = 1 / static_cast<double>(size);
  for (std::size_t k = 0; k < means.size() * size; ++k)
    means[k / size] += share * reading_of(samples[k]);
  return means;
}

/// The variance of white noise with the same fourth differences, which smooth motion hardly has.
Reading white_variance(const std::vector<Reading>& x) {
  Reading sum = Reading::Zero();
  for (std::size_t k = 4; k < x.size(); ++k) {
    sum += (x[k] + x[k - 4] - 4 * (x[k - 1] + x[k - 3]) + 6 * x[k - 2]).cwiseAbs2();
  }
  return x.size() > 4 ? Reading(sum / (70 * static_cast<double>(x.size() - 4))) : sum;
}

void measure_samples(std::span<const ImuSample> samples, double step, EdgeData& data) {
  const auto group_size = [&](double duration) {
    return std::clamp<std::size_t>(std::lround(duration / step), 1, samples.size());
  };
  // Grouping keeps a fast sensor's low-pass filter from hiding its noise.
  const std::size_t fine = group_size(0.01);
  const Reading vibration =
      white_variance(group_means(samples, fine)) * (static_cast<double>(fine) * step);
  const std::vector<Reading> slow = group_means(samples, group_size(kSwayTime));
  const auto count = static_cast<double>(slow.size());
  data.mean_reading.setZero();
  for (const Reading& each : slow) data.mean_reading += each / count;
  Reading sway = Reading::Zero();
  for (const Reading& each : slow) sway += (each - data.mean_reading).cwiseAbs2() / count;
  for (const int sensor : {kGyro, kAccel}) {
    data.strain[sensor].vibration = vibration.segment<3>(3 * sensor).mean();
    data.strain[sensor].sway = sway.segment<3>(3 * sensor).sum();
    data.strain[sensor].fault = 0;
  }
}

void spread_fault(const ImuFault& fault, Estimate& estimate) {
  const std::vector<double>& times = estimate.times;
  const double start = fault.start + estimate.calibration.time_offset;
  const double end = fault.end + estimate.calibration.time_offset;
  std::size_t k = std::ranges::upper_bound(times, start) - times.begin();
  for (k = k == 0 ? 0 : k - 1; k < estimate.edges.size() && times[k] < end; ++k) {
    const double share =
        (std::min(end, times[k + 1]) - std::max(start, times[k])) / (times[k + 1] - times[k]);
    for (const int sensor : {kGyro, kAccel}) {
      estimate.edges[k].strain[sensor].fault += share * fault.variance[sensor];
    }
  }
}

}  // namespace

void measure_strain(Estimate& estimate) {
  const std::vector<ImuSample>& samples = estimate.imu.samples;
  const double step = usual_step(samples);
  const auto sample_at = [&](std::size_t keyframe) {
    const double time = estimate.times[keyframe] - estimate.calibration.time_offset;
    return std::ranges::lower_bound(samples.begin(), samples.end() - 1, time, {}, &ImuSample::time);
  };
  for_each_edge(estimate, [&](std::size_t k) {
    measure_samples({sample_at(k), sample_at(k + 1) + 1}, step, estimate.edges[k]);
  });
  const Reading usual = mean_reading(estimate);
  for (EdgeData& data : estimate.edges) {
    for (const int sensor : {kGyro, kAccel}) {
      Strain& strain = data.strain[sensor];
      strain.motion =
          strain.sway + (data.mean_reading - usual).segment<3>(3 * sensor).squaredNorm();
    }
  }
  for (const ImuFault& fault : estimate.faults) spread_fault(fault, estimate);
}

}  // namespace certinav
