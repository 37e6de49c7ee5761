#include "smoothing/conditioning/jumps.h"

#include <algorithm>
#include <optional>

#include "parallel.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

/// The median of each component of the rates within `reach` of one.
Vector3d median_rate(const std::vector<Vector3d>& rates, std::size_t centre) {
  constexpr std::size_t kReach = 4;
  const std::size_t first = std::max(centre, kReach + 1) - kReach;
  const std::size_t count = std::min(rates.size(), centre + kReach + 1) - first;
  Vector3d out;
  std::array<double, 2 * kReach + 1> values{};
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t k = 0; k < count; ++k) values[k] = rates[first + k][axis];
    std::nth_element(values.begin(), values.begin() + count / 2, values.begin() + count);
    out[axis] = values[count / 2];
  }
  return out;
}

bool undoes(const Jump& later, const Jump& earlier) {
  return (later.size + earlier.size).norm() <
         0.5 * std::max(later.size.norm(), earlier.size.norm());
}

/// Jumps at consecutive fixes enclose fixes that scatter, which are added to `runs`. Returns the
/// step that each such burst, or each lone jump, leaves behind.
std::vector<Jump> net_steps(const std::vector<Jump>& jumps, std::vector<DisplacedRun>& runs) {
  std::vector<Jump> steps;
  for (std::size_t k = 0; k < jumps.size();) {
    const std::size_t first = jumps[k].fix;
    std::size_t next = first;
    Vector3d sum = Vector3d::Zero();
    double farthest = 0;
    // A burst ends where the track is back, or a good fix between two outliers would be part of it.
    for (; k < jumps.size() && jumps[k].fix == next && sum.norm() >= 0.1 * farthest; ++k, ++next) {
      sum += jumps[k].size;
      farthest = std::max(farthest, sum.norm());
    }
    if (next > first + 1) runs.push_back({first, next - 1, farthest});
    if (sum.norm() > 0.4 * farthest) steps.push_back({first, sum});
  }
  return steps;
}

/// The run from a jump to the nearer outage or end of the log, if that is much the shorter side.
std::optional<DisplacedRun> run_to_border(const std::vector<Fix>& fixes, const Jump& jump,
                                          double outage) {
  constexpr double kLongest = 15;  // s
  const double time = fixes[jump.fix].time;
  const auto joined = [&](std::size_t k) {
    return k > 0 && k < fixes.size() && fixes[k].time - fixes[k - 1].time <= outage &&
           std::abs(fixes[k].time - time) < 3 * kLongest;
  };
  std::size_t first = jump.fix - 1;
  while (joined(first)) --first;
  std::size_t end = jump.fix + 1;
  while (joined(end)) ++end;
  const double before = time - fixes[first].time;
  const double after = fixes[end - 1].time - fixes[jump.fix - 1].time;
  if (before <= kLongest && 2 * before < after) return {{first, jump.fix, jump.size.norm()}};
  if (after <= kLongest && 2 * after < before) return {{jump.fix, end, jump.size.norm()}};
  return std::nullopt;
}

}  // namespace

std::vector<Jump> find_jumps(const std::vector<Fix>& fixes, const std::vector<Vector3d>& track,
                             double least, double acceleration, int threads) {
  constexpr double kStandsOut = 20;  // times the median square; a Gaussian passes it once in 10^8
  const auto interval = [&](std::size_t k) { return fixes[k].time - fixes[k - 1].time; };
  std::vector<Vector3d> rates(fixes.size(), Vector3d::Zero());
  for (std::size_t k = 1; k < fixes.size(); ++k) rates[k] = (track[k] - track[k - 1]) / interval(k);
  std::vector<Vector3d> steps(fixes.size());
  parallel_batches(fixes.size() - 1, 64, threads, [&](std::size_t k) {
    steps[k + 1] = (rates[k + 1] - median_rate(rates, k + 1)) * interval(k + 1);
  });
  // In the sigmas of the vaguer fix, since a step may be no more than that one's error.
  const auto square = [&](std::size_t k, const Vector3d& size) {
    return std::min((fixes[k].parts[kPositionPart].unit * size).squaredNorm(),
                    (fixes[k - 1].parts[kPositionPart].unit * size).squaredNorm());
  };
  const double usual =
      median(survey(fixes.size() - 1, [&](std::size_t k) { return square(k + 1, steps[k + 1]); }));
  const double outage = shortest_outage(fixes);
  std::vector<Jump> jumps;
  for (std::size_t k = 1; k < fixes.size(); ++k) {
    const Vector3d& size = steps[k];
    if (interval(k) <= outage && square(k, size) > kStandsOut * usual &&
        size.norm() > least + acceleration * interval(k) * interval(k)) {
      jumps.push_back({k, size});
    }
  }
  return jumps;
}

std::vector<DisplacedRun> find_runs(const std::vector<Fix>& fixes, const std::vector<Jump>& jumps,
                                    double longest) {
  std::vector<DisplacedRun> runs;
  const std::vector<Jump> steps = net_steps(jumps, runs);
  const double outage = shortest_outage(fixes);
  for (auto out = steps.begin(); out != steps.end(); ++out) {
    const double offset = out->size.norm();
    const auto late = [&](const Jump& jump) {
      return fixes[jump.fix].time > fixes[out->fix].time + longest;
    };
    const auto back = std::find_if(out + 1, steps.end(), [&](const Jump& jump) {
      return late(jump) || jump.size.norm() > 0.5 * offset;
    });
    const std::optional<DisplacedRun> border = run_to_border(fixes, *out, outage);
    // A log that starts displaced first jumps on to the truth, and its next jump opens a run.
    const bool opens_shorter = border && border->end == out->fix && steps.end() - back > 1 &&
                               undoes(back[1], *back) &&
                               back[1].fix - back->fix < back->fix - out->fix;
    if (back != steps.end() && !late(*back) && undoes(*back, *out) && !opens_shorter) {
      runs.push_back({out->fix, back->fix, offset});
      out = back;
    } else if (border) {
      runs.push_back(*border);
    }
  }
  return runs;
}

void reject_impossible_fixes(std::vector<Fix>& fixes, int threads) {
  constexpr double kLeastJump = 10;         // m
  constexpr double kMostAcceleration = 40;  // m/s^2
  constexpr double kLongestRun = 600;       // s
  std::vector<Vector3d> track;
  track.reserve(fixes.size());
  for (const Fix& fix : fixes) track.push_back(fix.parts[kPositionPart].value);
  for (const DisplacedRun& run : find_runs(
           fixes, find_jumps(fixes, track, kLeastJump, kMostAcceleration, threads), kLongestRun)) {
    for (std::size_t k = run.first; k < run.end; ++k) fixes[k].parts[kPositionPart].rejected = true;
  }
}

}  // namespace certinav
