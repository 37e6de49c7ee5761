#include "checks/fix_clock.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sensors/statistics.h"

namespace certinav {
namespace {

/// Each fix's time on the beat of the fixes around it.
std::vector<double> times_on_beat(const std::vector<Fix>& fixes) {
  constexpr std::size_t kReach = 25;
  const std::size_t count = fixes.size();
  const double rough = usual_step(fixes);
  std::vector<double> beats(count, 0);
  for (std::size_t k = 1; k < count; ++k) {
    // A late stamp is followed by a short step, but a lost fix is not.
    const double step = (fixes[k].time - fixes[k - 1].time) / rough;
    const double two = k + 1 < count ? (fixes[k + 1].time - fixes[k - 1].time) / rough - 1 : step;
    beats[k] = beats[k - 1] + std::max(1.0, std::round(std::min(step, two)));
  }
  const double period = median(survey(count - kReach, [&](std::size_t k) {
    return (fixes[k + kReach].time - fixes[k].time) / (beats[k + kReach] - beats[k]);
  }));
  std::vector<double> times(count);
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double> votes;
    for (std::size_t near = k - std::min(k, kReach); near < std::min(count, k + kReach + 1);
         ++near) {
      votes.push_back(fixes[near].time + (beats[k] - beats[near]) * period);
    }
    times[k] = median(std::move(votes));
  }
  return times;
}

}  // namespace

std::vector<Fix> without_stamp_jitter(std::vector<Fix> fixes, std::vector<std::string>& warnings) {
  constexpr std::size_t kFewestFixes = 40;
  constexpr double kHarmless = 1e-4;  // s
  if (fixes.size() < kFewestFixes) return fixes;
  const std::vector<double> times = times_on_beat(fixes);
  const double jitter = quantile(
      survey(fixes.size(), [&](std::size_t k) { return std::abs(times[k] - fixes[k].time); }), 0.9);
  if (jitter < kHarmless || std::ranges::adjacent_find(times, std::greater_equal()) != times.end())
    return fixes;

  // Each four fixes vote for the times that put them nearer to a parabola.
  const auto roughness = [&](std::size_t k, auto time_of) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    double squares = 0;
    for (std::size_t own = k; own < k + 4; ++own) {
      double weight = 1;
      for (std::size_t other = k; other < k + 4; ++other) {
        if (other != own) weight /= time_of(own) - time_of(other);
      }
      sum += weight * (fixes[own].position.value - fixes[k].position.value);
      squares += weight * weight;
    }
    return sum.norm() / std::sqrt(squares);
  };
  double votes = 0;
  double voters = 0;
  for (std::size_t k = 0; k + 3 < fixes.size(); ++k) {
    const double stamped = roughness(k, [&](std::size_t index) { return fixes[index].time; });
    const double even = roughness(k, [&](std::size_t index) { return times[index]; });
    if (std::max(stamped, even) <= 1.5 * std::min(stamped, even)) continue;
    votes += even < stamped ? 1 : -1;
    ++voters;
  }
  if (votes < 5 * std::sqrt(voters) || votes < 0.3 * voters || voters == 0) return fixes;
  for (std::size_t k = 0; k < fixes.size(); ++k) fixes[k].time = times[k];
  warnings.push_back(
      fmt::format("The fixes' stamps jitter by about {:.2g} ms around the receiver's even beat, "
                  "and were moved on to it.",
                  1e3 * jitter));
  return fixes;
}

}  // namespace certinav
