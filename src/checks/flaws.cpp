#include "checks/flaws.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "checks/stories.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

/// Whether the IMU shows no start, stop or turn between two stamps. People who move in a parked car
/// stay within these limits.
bool imu_is_calm(const ImuProfile& imu, double start, double end) {
  constexpr double kCalmRate = 0.05;  // rad/s
  constexpr double kCalmForce = 0.5;  // m/s^2
  constexpr double kWindow = 2;       // s
  const Reading usual = imu.during(start, end).mean;
  for (double time = start; time + kWindow < end; time += kWindow) {
    const Reading change = imu.during(time, time + kWindow).mean - usual;
    if (change.head<3>().norm() > kCalmRate || change.tail<3>().norm() > kCalmForce) return false;
  }
  return true;
}

/// Whether the equal positions from `first` to `last` can be true ones.
bool repeats_are_explained(std::span<const Fix> fixes, std::size_t first, std::size_t last,
                           double rounding, const ImuProfile& imu, double time_offset) {
  constexpr double kRoundedStep = 1.5;  // steps of the digits, from one position to the next
  constexpr double kStartingSpeed = 1;  // m/s that a vehicle has a fix after it stood still
  constexpr double kStoppingTime = 3;   // s at each end of a run, in which it may still move
  constexpr double kNoisyStep = 4;      // sigmas
  const double duration = fixes[last].time - fixes[first].time;
  bool rounded = (first > 0 && last + 1 < fixes.size()) || duration < kStoppingTime;
  bool resting = true;
  // An index that runs below zero wraps round.
  for (const auto& [own, other] : {std::pair{first, first - 1}, {last, last + 1}}) {
    if (other >= fixes.size()) continue;
    const Vector3d step = fixes[other].position.value - fixes[own].position.value;
    const double beyond_rounding = step.head<2>().norm() - kRoundedStep * rounding;
    rounded = rounded && beyond_rounding < 0;
    resting = resting &&
              beyond_rounding < kNoisyStep * fixes[own].position.sigma(0) +
                                    kStartingSpeed * std::abs(fixes[other].time - fixes[own].time);
  }
  return rounded || (resting && imu_is_calm(imu, fixes[first].time - time_offset + kStoppingTime,
                                            fixes[last].time - time_offset - kStoppingTime));
}

void mark_repeats(std::span<Fix> fixes, double rounding, const ImuProfile& imu,
                  double time_offset) {
  for (std::size_t first = 0, last = 0; first < fixes.size(); first = ++last) {
    while (last + 1 < fixes.size() && fixes[last + 1].position.value == fixes[first].position.value)
      ++last;
    if (last == first) continue;
    const std::span<Fix> run = fixes.subspan(first, last + 1 - first);
    if (repeats_are_explained(fixes, first, last, rounding, imu, time_offset)) {
      for (Fix& fix : run) fix.copies = static_cast<int>(run.size());
      continue;
    }
    // A log that starts frozen holds a last known place, of any age.
    for (Fix& fix : run.subspan(first == 0 && run.size() < fixes.size() ? 0 : 1))
      fix.flaw = Flaw::kFrozen;
  }
}

/// The median of each component of the rates near one. The first rate is no rate.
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

void mark_impossible(const std::vector<Fix*>& fixes, double rounding) {
  constexpr double kLeastJump = 10;         // m
  constexpr double kNoisyJump = 8;          // sigmas
  constexpr double kMostAcceleration = 40;  // m/s^2
  constexpr double kMostSpeedUp = 100;      // m/s that an outage may hide
  constexpr double kFar = 1000;             // m; no error of a receiver that still has a fix
  constexpr double kShortRun = 60;          // s; longer ones may be a fault of the clock instead
  std::vector<Vector3d> rates(fixes.size(), Vector3d::Zero());
  const auto interval = [&](std::size_t k) { return fixes[k]->time - fixes[k - 1]->time; };
  for (std::size_t k = 1; k < fixes.size(); ++k)
    rates[k] = (fixes[k]->position.value - fixes[k - 1]->position.value) / interval(k);
  std::vector<Segment> segments(1);
  std::vector<std::size_t> starts = {0};
  for (std::size_t k = 1; k < fixes.size(); ++k) {
    const Vector3d usual = median_rate(rates, k);
    const Vector3d jump = (rates[k] - usual) * interval(k);
    const double possible =
        kLeastJump + 2 * rounding +
        kNoisyJump * std::max(fixes[k]->position.sigma(0), fixes[k - 1]->position.sigma(0)) +
        interval(k) * std::min(kMostAcceleration * interval(k), 2 * usual.norm() + kMostSpeedUp);
    if (jump.norm() < possible) {
      segments.back().duration += interval(k);
      continue;
    }
    SegmentEnd end = segments.back().last;
    end.error += Eigen::Vector2d(jump.x() + jump.z(), jump.y() - jump.z());
    end.reckoning += possible / kNoisyJump;
    segments.push_back({end, end});
    starts.push_back(k);
  }
  starts.push_back(fixes.size());
  const std::vector<Displacement> displacements = find_displacements(segments);
  for (std::size_t index = 0; index < segments.size(); ++index) {
    const Displacement& found = displacements[index];
    if (!found.likeliest || (found.size < kFar && segments[index].duration > kShortRun)) continue;
    for (std::size_t k = starts[index]; k < starts[index + 1]; ++k)
      fixes[k]->flaw = Flaw::kImpossible;
  }
}

}  // namespace

std::vector<Fix> with_flaws(std::vector<Fix> fixes, const Vector3d& rounding, const ImuProfile& imu,
                            double time_offset) {
  mark_repeats(fixes, rounding.head<2>().norm(), imu, time_offset);
  std::vector<Fix*> sound;
  for (Fix& fix : fixes) {
    if (fix.flaw == Flaw::kNone) sound.push_back(&fix);
  }
  mark_impossible(sound, rounding.norm());
  return fixes;
}

}  // namespace certinav
