#include "io/merge_sensors.h"

#include <algorithm>
#include <optional>

#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kLongestBridge = 5;  // usual steps

std::optional<Eigen::Vector3d> accel_at(const std::vector<ImuSample>& accel, double time,
                                        double longest_gap) {
  const auto after = std::ranges::lower_bound(accel, time, {}, &ImuSample::time);
  if (after == accel.end()) return std::nullopt;
  if (after->time == time) return after->accel;
  if (after == accel.begin()) return std::nullopt;
  const ImuSample& before = *(after - 1);
  const double gap = after->time - before.time;
  if (gap > longest_gap) return std::nullopt;
  return before.accel + (time - before.time) / gap * (after->accel - before.accel);
}

}  // namespace

std::size_t merge_sensors(std::vector<ImuSample>& gyro, std::vector<ImuSample> accel) {
  std::ranges::stable_sort(accel, {}, &ImuSample::time);
  const double longest_gap = kLongestBridge * std::max(usual_step(accel), usual_step(gyro));
  std::size_t kept = 0;
  for (const ImuSample& sample : gyro) {
    if (const auto reading = accel_at(accel, sample.time, longest_gap)) {
      gyro[kept++] = {sample.time, sample.gyro, sample.accel + *reading};
    }
  }
  const std::size_t removed = gyro.size() - kept;
  gyro.resize(kept);
  return removed;
}

std::size_t merge_turns(std::vector<ImuSample>& samples) {
  std::vector<ImuSample> accel;
  std::size_t empty = 0;
  for (const ImuSample& sample : samples) {
    if (!sample.accel.hasNaN()) accel.push_back(sample);
    empty += sample.accel.hasNaN() && sample.gyro.hasNaN() ? 1 : 0;
  }
  std::erase_if(samples, [](const ImuSample& sample) { return sample.gyro.hasNaN(); });
  for (ImuSample& sample : samples) sample.accel.setZero();
  return empty + merge_sensors(samples, std::move(accel));
}

}  // namespace certinav
