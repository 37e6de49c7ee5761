#include "sensors/excitation.h"

#include <algorithm>
#include <cmath>

#include "parallel.h"
#include "sensors/statistics.h"

namespace certinav {

ImuProfile::ImuProfile(const ImuLog& imu, int threads) {
  // Grouping keeps a fast sensor's low-pass filter from hiding its noise.
  constexpr double kGroupTime = 0.01;  // s
  const std::vector<ImuSample>& samples = imu.samples;
  const double step = std::max(usual_step(samples), 1e-9);
  const auto group = std::clamp<std::size_t>(std::lround(kGroupTime / step), 1, samples.size());
  const std::size_t groups = samples.size() / group;
  const double group_time = step * static_cast<double>(group);
  const auto per_bin = std::clamp<std::size_t>(std::lround(kSwayTime / group_time), 1, groups);
  const auto group_mean = [&](std::size_t index) {
    Reading sum = Reading::Zero();
    for (std::size_t k = index * group; k < (index + 1) * group; ++k) sum += reading_of(samples[k]);
    return Reading(sum / static_cast<double>(group));
  };
  bins_.resize(groups / per_bin);
  parallel_batches(bins_.size(), 256, threads, [&](std::size_t index) {
    Bin& bin = bins_[index];
    const std::size_t first = index * per_bin;
    const double share = 1 / static_cast<double>(per_bin);
    bin.time = (samples[first * group].time + samples[(first + per_bin) * group - 1].time) / 2;
    // White noise is told by its fourth differences, which smooth motion hardly has.
    std::array<Reading, 5> x;
    for (std::size_t k = 0; k < 4; ++k)
      x[k + 1] = group_mean(std::clamp<std::size_t>(first + k, 2, groups + 1) - 2);
    for (std::size_t k = first; k < first + per_bin; ++k) {
      std::shift_left(x.begin(), x.end(), 1);
      x[4] = group_mean(std::min(k + 2, groups - 1));
      const Reading fourth = x[0] + x[4] - 4 * (x[1] + x[3]) + 6 * x[2];
      bin.mean += share * x[2];
      for (const int sensor : {kGyro, kAccel}) {
        bin.vibration[sensor] +=
            share * group_time * fourth.segment<3>(3 * sensor).squaredNorm() / (3 * 70);
      }
    }
  });
  for (const Bin& bin : bins_) mean_ += bin.mean / static_cast<double>(bins_.size());
  usual_ = mean_;
  for (int axis = 0; axis < 3; ++axis) {
    usual_[axis] = median(survey(bins_.size(), [&](std::size_t k) { return bins_[k].mean[axis]; }));
  }
  constexpr std::size_t kSecond = 10;  // bins
  for (const int sensor : {kGyro, kAccel}) {
    const auto over_second = [&](std::size_t k) {
      return during(bins_[k * kSecond].time, bins_[k * kSecond].time + 1).sensors[sensor].vibration;
    };
    quiet_[sensor] = quantile(survey((bins_.size() + kSecond - 1) / kSecond, over_second), 0.2);
  }
}

Activity ImuProfile::during(double start, double end) const {
  const auto first =
      std::ranges::lower_bound(bins_.begin(), bins_.end() - 1, start, {}, &Bin::time);
  auto last = first + 1;
  while (last != bins_.end() && last->time < end) ++last;
  const double share = 1 / static_cast<double>(last - first);
  Activity out;
  for (auto bin = first; bin != last; ++bin) out.mean += share * bin->mean;
  for (const int sensor : {kGyro, kAccel}) {
    Excitation& own = out.sensors[sensor];
    for (auto bin = first; bin != last; ++bin) {
      own.vibration += share * bin->vibration[sensor];
      own.sway += share * (bin->mean - out.mean).segment<3>(3 * sensor).squaredNorm();
    }
    own.motion = own.sway + (out.mean - mean_).segment<3>(3 * sensor).squaredNorm();
  }
  return out;
}

std::vector<double> smoothed_sizes(const ImuLog& imu, Eigen::Vector3d ImuSample::*sensor,
                                   double seconds) {
  constexpr double kFastestImu = 1000;  // Hz; beyond this, the stamps may be in another unit
  const double most = std::min(kFastestImu * seconds, static_cast<double>(imu.samples.size()));
  const auto run =
      static_cast<std::size_t>(std::clamp(seconds / usual_step(imu.samples), 1.0, most));
  return survey(imu.samples.size() / run, [&](std::size_t block) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (std::size_t k = 0; k < run; ++k) sum += imu.samples[block * run + k].*sensor;
    return sum.norm() / static_cast<double>(run);
  });
}

}  // namespace certinav
