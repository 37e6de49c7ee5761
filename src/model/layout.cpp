#include "model/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "certinav/error.h"

namespace certinav {
namespace {

constexpr double kSpacing = 1;         // s
constexpr double kShortestEdge = 0.4;  // s
constexpr double kLongestEdge = 2.5;   // s
constexpr double kBlockDuration = 3;   // s; so short that a bias hardly walks within it
constexpr double kMostKeyframes = 1e6;

void require_few_enough(double keyframes) {
  if (keyframes <= kMostKeyframes) return;
  throw InputError(fmt::format("the log needs {:.0f} keyframes, and the limit is {:.0f}; split it",
                               keyframes, kMostKeyframes));
}

/// Keeps about one of the `events` a second, and fills the gaps between them.
std::vector<double> spaced_times(const std::vector<double>& events) {
  require_few_enough((events.back() - events.front()) / kSpacing);
  std::vector<double> times = {events.front()};
  for (std::size_t index = 1; index < events.size(); ++index) {
    const double last = times.back();
    const double gap = events[index] - last;
    if (index + 1 < events.size()) {
      const double next_gap = events[index + 1] - last;
      const bool next_is_nearer = std::abs(next_gap - kSpacing) < std::abs(gap - kSpacing);
      const bool near_end = events.back() - events[index] < kShortestEdge;
      if (next_is_nearer || gap < kShortestEdge || near_end) continue;
    }
    const int pieces = gap > kLongestEdge ? static_cast<int>(std::lround(gap / kSpacing)) : 1;
    for (int piece = 1; piece < pieces; ++piece) times.push_back(last + gap * piece / pieces);
    times.push_back(events[index]);
  }
  return times;
}

}  // namespace

Interval covered_by_imu(const Logs& logs, double time_offset) {
  // An estimated offset may yet move a little, and must not cost the first or the last fix.
  const SmoothOptions& options = logs.options;
  const double margin = options.plain ? 1e-6 : options.calibration.time_offset ? 0.1 : 0.25;
  return {logs.imu.samples.front().time + time_offset - margin,
          logs.imu.samples.back().time + time_offset + margin};
}

std::vector<double> place_keyframes(const Logs& logs, double time_offset) {
  const Interval covered = covered_by_imu(logs, time_offset);
  std::vector<double> times;
  for (const Fix& fix : logs.fixes()) {
    if (fix.time >= covered.start && fix.time <= covered.end) times.push_back(fix.time);
  }
  if (times.size() < 2) {
    throw InputError(fmt::format(
        "the logs overlap in only {} of {} fixes, and at least two are needed; check both clocks "
        "and --time-offset",
        times.size(), logs.fixes().size()));
  }
  if (logs.extent && !logs.options.plain) {
    constexpr double kHair = 1e-3;  // s
    // An end that is asked for may lie in the margin, as a fix may.
    const auto within = [&](double wanted, const ImuSample& outer) {
      return wanted >= covered.start && wanted <= covered.end ? wanted : outer.time + time_offset;
    };
    const double start = within(logs.extent->start, logs.imu.samples.front());
    const double end = within(logs.extent->end, logs.imu.samples.back());
    if (start < times.front() - kHair) times.insert(times.begin(), start);
    if (end > times.back() + kHair) times.push_back(end);
  }
  if (!logs.options.plain) return spaced_times(times);
  require_few_enough(static_cast<double>(times.size()));
  return times;
}

Layout layout_on(std::vector<double> times, const SmoothOptions& options) {
  const std::size_t edges = times.size() - 1;
  const double usual = std::round((times.back() - times.front()) / kBlockDuration);
  const auto blocks = static_cast<std::size_t>(
      options.bias.blocks.value_or(std::clamp(usual, 1.0, static_cast<double>(edges))));
  if (blocks > edges) {
    throw InputError(fmt::format(
        "--bias-blocks is {}, but the log has only {} edges between keyframes", blocks, edges));
  }
  Layout out{std::move(times), std::vector<int>(edges)};
  for (std::size_t k = 0; k < edges; ++k) out.blocks[k] = static_cast<int>(k * blocks / edges);
  return out;
}

Layout with_blocks_of(const Layout& layout, std::vector<double> times) {
  Layout out{std::move(times), {}};
  for (std::size_t k = 0, edge = 0; k + 1 < out.times.size(); ++k) {
    while (layout.times[edge + 1] <= out.times[k]) ++edge;
    out.blocks.push_back(layout.blocks[edge]);
  }
  return out;
}

}  // namespace certinav
