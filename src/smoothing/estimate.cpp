#include "smoothing/estimate.h"

#include <algorithm>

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

void for_each_edge(const Estimate& estimate, const std::function<void(std::size_t)>& task) {
  constexpr std::size_t kBatch = 64;
  const std::size_t count = estimate.edges.size();
  report_progress(estimate);
  parallel_for((count + kBatch - 1) / kBatch, estimate.options.threads, [&](std::size_t batch) {
    for (std::size_t k = batch * kBatch; k < std::min(count, (batch + 1) * kBatch); ++k) task(k);
  });
}

}  // namespace certinav
