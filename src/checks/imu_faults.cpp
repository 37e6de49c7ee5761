#include "checks/imu_faults.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "parallel.h"
#include "sensors/integrator.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Samples = std::vector<ImuSample>;
using SensorPair = std::array<double, 2>;

/// Past these squared densities, the turn or the gain in speed is as good as unknown.
constexpr SensorPair kMostVariance = {0.5, 100};

/// The largest error, on each channel, that integrating a straight line between two samples makes.
Reading bridging_error(const Samples& samples, std::size_t first, std::size_t last) {
  const Reading start = reading_of(samples[first]);
  const Reading slope =
      (reading_of(samples[last]) - start) / (samples[last].time - samples[first].time);
  Reading sum = Reading::Zero();
  Reading largest = Reading::Zero();
  for (std::size_t k = first + 1; k < last; ++k) {
    const Reading line = start + (samples[k].time - samples[first].time) * slope;
    sum += 0.5 * (samples[k + 1].time - samples[k - 1].time) * (reading_of(samples[k]) - line);
    largest = largest.cwiseMax(sum.cwiseAbs());
  }
  return largest;
}

/// The squared densities for `duration` seconds lost between two samples, from trials beside them
/// and all over the log. Motion has heavy tails, so the trials' sigma is doubled.
SensorPair bridging_variance(const Samples& samples, std::size_t first, std::size_t last,
                             double duration, double step) {
  constexpr std::size_t kTrials = 12;
  const auto length = std::max<std::size_t>(2, std::lround(duration / step));
  if (4 * length > samples.size()) return kMostVariance;
  const std::size_t latest = samples.size() - 1 - length;
  Reading near = Reading::Zero();
  Reading far = Reading::Zero();
  for (std::size_t trial = 0; trial < kTrials; ++trial) {
    const std::size_t reach = trial / 2 * length / 2;
    const std::size_t beside =
        trial % 2 == 0 ? std::min(last + reach, latest) : first - std::min(first, reach + length);
    const std::size_t away = latest * (2 * trial + 1) / (2 * kTrials);
    near += bridging_error(samples, beside, beside + length).cwiseAbs2();
    far += bridging_error(samples, away, away + length).cwiseAbs2();
  }
  const Reading variance = 4 * near.cwiseMax(far) / (kTrials * duration);
  return {std::min(variance.head<3>().maxCoeff(), kMostVariance[0]),
          std::min(variance.tail<3>().maxCoeff(), kMostVariance[1])};
}

ImuFault bridged_fault(ImuFault::Kind kind, const Samples& samples, std::size_t first,
                       std::size_t last, double step) {
  const double duration = samples[last].time - samples[first].time;
  return {kind, samples[first].time, samples[last].time,
          bridging_variance(samples, first, last, duration, step),
          duration > std::max(0.05, 4.5 * step)};
}

void add_gaps(const Samples& samples, double step, std::vector<ImuFault>& faults) {
  for (std::size_t k = 0; k + 1 < samples.size(); ++k) {
    if (samples[k + 1].time - samples[k].time < 2.5 * step) continue;
    faults.push_back(bridged_fault(ImuFault::Kind::kGap, samples, k, k + 1, step));
  }
  // Keyframes may lie a little beyond the log, where its outer samples are held.
  constexpr double kBeyond = 0.3;  // s
  const std::size_t last = samples.size() - 1;
  faults.push_back({ImuFault::Kind::kBeyondLog, samples[0].time - 1e3, samples[0].time - step / 2,
                    bridging_variance(samples, 0, 0, kBeyond, step), false});
  faults.push_back({ImuFault::Kind::kBeyondLog, samples[last].time + step / 2,
                    samples[last].time + 1e3, bridging_variance(samples, last, last, kBeyond, step),
                    false});
}

/// How far sample k is from the line through its neighbours, drawn by time or by row, whichever is
/// nearer. `sensor` is 0 for the gyro and 1 for the accelerometer.
double kink(const Samples& samples, std::size_t k, int sensor) {
  const auto value = [&](std::size_t index) -> const Eigen::Vector3d& {
    return sensor == 0 ? samples[index].gyro : samples[index].accel;
  };
  const double share =
      (samples[k].time - samples[k - 1].time) / (samples[k + 1].time - samples[k - 1].time);
  const Eigen::Vector3d rise = value(k + 1) - value(k - 1);
  const Eigen::Vector3d part = value(k) - value(k - 1);
  return std::sqrt(
      std::min((part - share * rise).squaredNorm(), (part - 0.5 * rise).squaredNorm()));
}

void add_fills(const Samples& samples, double step, std::vector<ImuFault>& faults) {
  constexpr std::size_t kShortestFill = 8;  // samples
  if (samples.size() < 4 * kShortestFill) return;
  // A tolerance far below the kinks of the quiet stretches, so that rest is not taken for a fill.
  SensorPair tolerance;
  for (const int sensor : {0, 1}) {
    const auto kinks =
        survey(samples.size() - 2, [&](std::size_t k) { return kink(samples, k + 1, sensor); });
    tolerance[sensor] = 0.01 * quantile(kinks, 0.25);
  }
  const auto straight = [&](std::size_t k) {
    return k + 1 < samples.size() && kink(samples, k, 0) < tolerance[0] &&
           kink(samples, k, 1) < tolerance[1];
  };
  for (std::size_t first = 0; first + 2 < samples.size();) {
    std::size_t last = first + 1;
    while (straight(last)) ++last;
    if (last - first >= kShortestFill) {
      faults.push_back(bridged_fault(ImuFault::Kind::kFill, samples, first, last, step));
    }
    first = last;
  }
}

/// Adds the plateaus at one channel's extreme. `sign` is 1 for its top and -1 for its bottom.
void add_plateaus(const Samples& samples, int channel, double sign, double extreme,
                  std::vector<ImuFault>& faults) {
  constexpr SensorPair kSmallestRange = {0.1, 11};  // rad/s, m/s^2
  constexpr std::size_t kFlank = 3;                 // samples
  const int sensor = channel / 3;
  const auto value = [&](std::size_t k) {
    return sign * (sensor == 0 ? samples[k].gyro : samples[k].accel)[channel % 3];
  };
  if (extreme < kSmallestRange[sensor]) return;
  // Clipping takes the noise away, and the top of a noisy or a rounded peak keeps it.
  const std::vector<double> changes =
      survey(samples.size() - 1, [&](std::size_t k) { return std::abs(value(k + 1) - value(k)); });
  const double noise = median(changes);
  double resolution = HUGE_VAL;
  for (const double change : changes)
    resolution = change > 0 ? std::min(resolution, change) : resolution;
  std::vector<ImuFault> found;
  std::size_t clipped = 0;
  for (std::size_t first = kFlank, end = first; first < samples.size(); first = ++end) {
    bool flat = false;
    double wiggle = 0;
    while (end < samples.size() && value(end) > 0.999 * extreme) {
      flat = flat || (end > first && value(end) == value(end - 1));
      if (end > first) wiggle += std::abs(value(end) - value(end - 1));
      ++end;
    }
    if (end == first || end + kFlank > samples.size()) continue;
    const double rise = extreme - std::min(value(first - kFlank), value(end + kFlank - 1));
    if (wiggle > noise / 2 * static_cast<double>(end - first) || rise < 3.5 * resolution) continue;
    // What was cut off is taken as a parabola with the slope of the flanks.
    const double start = samples[first - 1].time;
    const double duration = samples[end].time - start;
    const double flanks = samples[end + kFlank - 1].time - samples[first - kFlank].time - duration;
    const double slope = (2 * extreme - value(first - kFlank) - value(end + kFlank - 1)) / flanks;
    const double height = std::abs(slope) * duration / 4;
    if (!flat && height < 0.02 * extreme) continue;  // the top of a smooth peak
    found.push_back({ImuFault::Kind::kSaturation, start, start + duration, {0, 0}});
    found.back().variance[sensor] = std::min(height * height * duration, kMostVariance[sensor]);
    clipped += end - first;
  }
  if (clipped >= 4) faults.insert(faults.end(), found.begin(), found.end());
}

void add_saturations(const Samples& samples, std::vector<ImuFault>& faults) {
  Reading top = Reading::Zero(), bottom = Reading::Zero();
  for (const ImuSample& sample : samples) {
    for (int channel = 0; channel < 6; ++channel) {
      const double value = channel < 3 ? sample.gyro[channel] : sample.accel[channel - 3];
      top[channel] = std::max(top[channel], value);
      bottom[channel] = std::min(bottom[channel], value);
    }
  }
  for (int channel = 0; channel < 6; ++channel) {
    add_plateaus(samples, channel, 1, top[channel], faults);
    add_plateaus(samples, channel, -1, -bottom[channel], faults);
  }
}

void warn_of_faults(const ImuLog& imu, const std::vector<ImuFault>& faults, ImuFault::Kind kind,
                    const char* name, std::vector<std::string>& warnings) {
  std::size_t count = 0;
  const ImuFault* longest = nullptr;
  for (const ImuFault& fault : faults) {
    if (fault.kind != kind || !fault.notable) continue;
    ++count;
    if (longest == nullptr || fault.end - fault.start > longest->end - longest->start)
      longest = &fault;
  }
  if (longest == nullptr) return;
  const double duration = longest->end - longest->start;
  warnings.push_back(fmt::format(
      "The IMU log has {} {}{}, over which the uncertainty was widened. The longest lasts {:.2f} s "
      "from {:.2f} s.{}",
      count, name, count == 1 ? "" : "s", duration,
      static_cast<double>(imu.clock.epoch) + longest->start,
      kind == ImuFault::Kind::kGap && duration > 5
          ? " If the IMU's clock jumps there, split the log at the jump."
          : ""));
}

}  // namespace

std::vector<ImuFault> find_imu_faults(const ImuLog& imu, int threads,
                                      std::vector<std::string>& warnings) {
  const double step = usual_step(imu.samples);
  std::vector<ImuFault> faults, saturations;
  parallel_for(2, threads, [&](std::size_t task) {
    if (task == 1) return add_saturations(imu.samples, saturations);
    add_gaps(imu.samples, step, faults);
    add_fills(imu.samples, step, faults);
  });
  faults.insert(faults.end(), saturations.begin(), saturations.end());
  std::ranges::stable_sort(faults, {}, &ImuFault::start);
  warn_of_faults(imu, faults, ImuFault::Kind::kGap, "gap", warnings);
  warn_of_faults(imu, faults, ImuFault::Kind::kFill, "straight-line fill", warnings);
  warn_of_faults(imu, faults, ImuFault::Kind::kSaturation, "saturated peak", warnings);
  return faults;
}

}  // namespace certinav
