#include "checks/stories.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace certinav {
namespace {

// Deviances: -2 log of a probability.
constexpr double kDisplaced = 12;    // of any displacement: odds of 400 to 1 against
constexpr double kByDuration = 4;    // times log(1 + seconds): long ones are rarer
constexpr double kByPrecision = 6;   // times log of how much finer it is than its neighbour
constexpr double kUnexplained = 12;  // of a step that is left over after a displacement or a gap
constexpr double kNearRival = 4;     // a story within this of the best is not ruled out

constexpr std::size_t kLongestRun = 60;  // displaced segments in a row

/// The stories as paths through the sound segments. Node 0 is before the log, node k + 1 is segment
/// k, and the last node is after the log.
class Stories {
 public:
  explicit Stories(std::span<const Segment> segments)
      : segments_(segments), end_(segments.size() + 1), displaced_(end_, 0) {
    for (std::size_t k = 0; k < segments.size(); ++k) {
      const double coarsest = std::max({segments[k == 0 ? 0 : k - 1].sigma, segments[k].sigma,
                                        segments[std::min(k + 1, segments.size() - 1)].sigma});
      displaced_[k + 1] = displaced_[k] + kDisplaced +
                          kByDuration * std::log1p(segments[k].duration) +
                          kByPrecision * std::log(coarsest / segments[k].sigma);
    }
  }

  std::size_t end() const { return end_; }

  Eigen::Vector2d step(std::size_t from, std::size_t to) const {
    return segments_[to - 1].first.error - segments_[from - 1].last.error;
  }

  /// The deviance of both nodes being sound, and all between them displaced.
  double link(std::size_t from, std::size_t to) const {
    const double between = displaced_[to - 1] - displaced_[from];
    if (from == 0 || to == end_) return from == 0 && to == end_ ? HUGE_VAL : between;
    const SegmentEnd& before = segments_[from - 1].last;
    const SegmentEnd& after = segments_[to - 1].first;
    const double square =
        step(from, to).squaredNorm() /
        (before.variance + after.variance + std::pow(after.reckoning - before.reckoning, 2));
    const bool seen = to == from + 1 && !segments_[to - 1].after_gap;
    return between + (seen ? square : std::min(square, kUnexplained));
  }

 private:
  std::span<const Segment> segments_;
  std::size_t end_;
  std::vector<double> displaced_;  ///< summed over the nodes up to each
};

}  // namespace

std::vector<Displacement> find_displacements(std::span<const Segment> segments) {
  const Stories stories(segments);
  const std::size_t end = stories.end();
  const auto earliest = [](std::size_t to) { return to - std::min(to, kLongestRun); };
  std::vector<double> up_to(end + 1, HUGE_VAL), onwards(end + 1, HUGE_VAL);
  std::vector<std::size_t> previous(end + 1, 0);
  up_to[0] = onwards[end] = 0;
  for (std::size_t to = 1; to <= end; ++to) {
    for (std::size_t from = earliest(to); from < to; ++from) {
      const double deviance = up_to[from] + stories.link(from, to);
      if (deviance < up_to[to]) std::tie(up_to[to], previous[to]) = std::pair(deviance, from);
    }
  }
  std::vector<Displacement> out(segments.size());
  const auto displace_between = [&](std::size_t from, std::size_t to, bool likeliest) {
    const bool closed = from > 0 && to < end;
    for (std::size_t node = from + 1; node < to; ++node) {
      const double entry = from > 0 ? stories.step(from, node).norm() : 0;
      const double exit = to < end ? stories.step(node, to).norm() : 0;
      const double size = std::max(entry, exit);
      const double change =
          closed ? (stories.step(from, node) + stories.step(node, to)).norm() : size;
      if (likeliest || size > out[node - 1].size) out[node - 1] = {likeliest, size, change};
    }
  };
  for (std::size_t to = end; to > 0; --to) {
    for (std::size_t from = earliest(to); from < to; ++from) {
      const double deviance = stories.link(from, to) + onwards[to];
      onwards[from] = std::min(onwards[from], deviance);
      if (up_to[from] + deviance < up_to[end] + kNearRival) displace_between(from, to, false);
    }
  }
  for (std::size_t to = end; to > 0; to = previous[to]) displace_between(previous[to], to, true);
  return out;
}

}  // namespace certinav
