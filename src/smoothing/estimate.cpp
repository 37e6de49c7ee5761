#include "smoothing/estimate.h"

#include <algorithm>

#include "geometry/rotation.h"
#include "parallel.h"

namespace certinav {

void report_progress(const Estimate& estimate) {
  if (estimate.options.progress) estimate.options.progress(estimate.stage, estimate.share);
}

std::optional<std::size_t> fix_at(const Estimate& estimate, std::size_t keyframe) {
  const std::size_t index = keyframe == 0 ? 0 : estimate.edges[keyframe - 1].end_fix - 1;
  if (estimate.gnss.fixes[index].time != estimate.times[keyframe]) return std::nullopt;
  return index;
}

Reading mean_reading(const Estimate& estimate) {
  Reading sum = Reading::Zero();
  for (const EdgeData& data : estimate.edges) sum += data.mean_reading;
  return sum / static_cast<double>(estimate.edges.size());
}

double wander_of(const Estimate& estimate, std::size_t edge) {
  const std::array<Strain, 2>& strain = estimate.edges[edge].strain;
  const double fall = estimate.problem.edges[edge].earth.velocity.squaredNorm();
  return estimate.noise.imu[kAccel].variance(strain[kAccel]) +
         estimate.noise.imu[kGyro].variance(strain[kGyro]) * fall / 40;
}

Vector9d keyframe_rates(const Estimate& estimate, std::size_t keyframe) {
  const std::size_t before = keyframe == 0 ? 0 : keyframe - 1;
  const std::size_t after = std::min(keyframe + 1, estimate.edges.size());
  const std::vector<NavState>& states = estimate.state.keyframes;
  const double span = estimate.times[after] - estimate.times[before];
  Vector9d out;
  out << log_map(states[before].rotation.transpose() * states[after].rotation) / span,
      (states[after].velocity - states[before].velocity) / span, states[keyframe].velocity;
  return out;
}

void for_each_edge(const Estimate& estimate, const std::function<void(std::size_t)>& task) {
  report_progress(estimate);
  parallel_batches(estimate.edges.size(), 4, estimate.options.threads, task);
}

}  // namespace certinav
