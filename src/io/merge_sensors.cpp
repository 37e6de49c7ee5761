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
      gyro[kept++] = {sample.time, sample.gyro, *reading};
    }
  }
  const std::size_t removed = gyro.size() - kept;
  gyro.resize(kept);
  return removed;
}

}  // namespace certinav
