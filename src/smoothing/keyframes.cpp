#include "smoothing/keyframes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"

namespace certinav {
namespace {

constexpr double kSpacing = 1;         // s
constexpr double kShortestEdge = 0.4;  // s
constexpr double kLongestEdge = 2.5;   // s
constexpr double kBlockDuration = 3;   // s; so short that a bias hardly walks within it
constexpr double kMostKeyframes = 1e6;

void keep_covered_fixes(Estimate& estimate, std::vector<std::string>& warnings) {
  // An estimated offset may yet move a little, and must not cost the first or the last fix.
  const SmoothOptions& options = estimate.options;
  const double slack = options.plain ? 1e-6 : options.calibration.time_offset ? 0.1 : 0.25;
  const double start = estimate.imu.samples.front().time + estimate.calibration.time_offset;
  const double end = estimate.imu.samples.back().time + estimate.calibration.time_offset;
  std::vector<Fix>& fixes = estimate.gnss.fixes;
  const std::size_t dropped = std::erase_if(
      fixes, [&](const Fix& fix) { return fix.time < start - slack || fix.time > end + slack; });
  if (fixes.size() < 2) {
    throw InputError(fmt::format(
        "the logs overlap in only {} of {} fixes, and at least two are needed; check both clocks "
        "and --time-offset",
        fixes.size(), fixes.size() + dropped));
  }
  if (dropped > 0) {
    warnings.push_back(fmt::format("{} of {} fixes lie outside the IMU log, and were left out.",
                                   dropped, fixes.size() + dropped));
  }
}

void require_few_enough(double keyframes) {
  if (keyframes <= kMostKeyframes) return;
  throw InputError(fmt::format("the log needs {:.0f} keyframes, and the limit is {:.0f}; split it",
                               keyframes, kMostKeyframes));
}

std::vector<double> spaced_times(const std::vector<Fix>& fixes) {
  require_few_enough((fixes.back().time - fixes.front().time) / kSpacing);
  std::vector<double> times = {fixes.front().time};
  for (std::size_t index = 1; index < fixes.size(); ++index) {
    const double last = times.back();
    const double gap = fixes[index].time - last;
    if (index + 1 < fixes.size()) {
      const double next_gap = fixes[index + 1].time - last;
      const bool next_is_nearer = std::abs(next_gap - kSpacing) < std::abs(gap - kSpacing);
      const bool near_end = fixes.back().time - fixes[index].time < kShortestEdge;
      if (next_is_nearer || gap < kShortestEdge || near_end) continue;
    }
    const int pieces = gap > kLongestEdge ? static_cast<int>(std::lround(gap / kSpacing)) : 1;
    for (int piece = 1; piece < pieces; ++piece) times.push_back(last + gap * piece / pieces);
    times.push_back(fixes[index].time);
  }
  return times;
}

std::size_t count_blocks(const Estimate& estimate) {
  const std::size_t edges = estimate.times.size() - 1;
  if (const std::optional<int> given = estimate.options.bias.blocks) {
    if (static_cast<std::size_t>(*given) <= edges) return *given;
    throw InputError(fmt::format(
        "--bias-blocks is {}, but the log has only {} edges between keyframes", *given, edges));
  }
  const double duration = estimate.times.back() - estimate.times.front();
  return static_cast<std::size_t>(
      std::clamp(std::round(duration / kBlockDuration), 1.0, static_cast<double>(edges)));
}

}  // namespace

void place_keyframes(Estimate& estimate, std::vector<std::string>& warnings) {
  keep_covered_fixes(estimate, warnings);
  const std::vector<Fix>& fixes = estimate.gnss.fixes;
  std::vector<double>& times = estimate.times;
  if (estimate.options.plain) {
    require_few_enough(static_cast<double>(fixes.size()));
    times.resize(fixes.size());
    std::ranges::transform(fixes, times.begin(), &Fix::time);
  } else {
    times = spaced_times(fixes);
  }
  const std::size_t count = times.size() - 1;
  const std::size_t blocks = count_blocks(estimate);
  estimate.edges.assign(count, {});
  estimate.moments.assign(fixes.size(), {});
  estimate.problem.edges.assign(count, {});
  estimate.state.biases.assign(blocks, estimate.options.bias.mean);
  const auto trusted = std::ranges::find_if_not(fixes.begin(), fixes.end() - 1, &Fix::rejected);
  Eigen::Vector3d position = trusted->parts[kPositionPart].value;
  estimate.state.keyframes.assign(count + 1, {.position = position});
  std::size_t next = 0;
  for (std::size_t k = 0; k < count; ++k) {
    estimate.edges[k].first_fix = next;
    while (next < fixes.size() && fixes[next].time <= times[k + 1]) ++next;
    estimate.edges[k].end_fix = next;
    estimate.problem.edges[k].bias_block = static_cast<int>(k * blocks / count);
    if (!fixes[next - 1].rejected()) position = fixes[next - 1].parts[kPositionPart].value;
    estimate.state.keyframes[k + 1].position = position;
  }
}

}  // namespace certinav
