#include "diagnosis/excerpts.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "checks/flaws.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

constexpr double kLength = 120;      // s; several manoeuvres of any vehicle
constexpr double kFixStep = 0.95;    // s, or a little more
constexpr double kLongestGap = 30;   // s; what lies beyond one says nothing of what came before
constexpr std::size_t kFewest = 12;  // fixes; fewer are fitted by almost any IMU log
constexpr std::size_t kMostExcerpts = 3;

std::vector<Fix> thinned(std::span<const Fix> fixes) {
  std::vector<Fix> out;
  for (const Fix& fix : fixes) {
    if (fix.flaw == Flaw::kNone && (out.empty() || fix.time >= out.back().time + kFixStep))
      out.push_back(fix);
  }
  return out;
}

/// The running sum of the changes in velocity over a few fixes, each capped so that a jump counts
/// for no more than a manoeuvre.
std::vector<double> running_liveliness(const std::vector<Fix>& fixes) {
  constexpr std::size_t kReach = 3;
  std::vector<double> changes(fixes.size(), 0);
  const auto velocity = [&](std::size_t k) -> Vector3d {
    return (fixes[k + kReach].position.value - fixes[k].position.value) /
           (fixes[k + kReach].time - fixes[k].time);
  };
  for (std::size_t k = kReach; k + kReach < fixes.size(); ++k)
    changes[k] = (velocity(k) - velocity(k - kReach)).head<2>().norm();
  const double cap = quantile(changes, 0.8);
  std::vector<double> sums = {0};
  for (const double change : changes) sums.push_back(sums.back() + std::min(change, cap) + 1e-9);
  return sums;
}

}  // namespace

Eigen::Vector2d roughness(const std::vector<Fix>& fixes, Measurement Fix::*part) {
  constexpr std::size_t kOrder = 5;  // of the differences, in which a smooth motion all but cancels
  constexpr double kMedianOfNormal = 0.6745;
  std::vector<double> horizontal, vertical;
  for (std::size_t first = 0; first + kOrder < fixes.size(); ++first) {
    const auto run = std::span(fixes).subspan(first, kOrder + 1);
    if (!std::ranges::all_of(run, &Measurement::present, part)) continue;
    Vector3d difference = Vector3d::Zero();
    double squares = 0;
    for (const Fix& fix : run) {
      double weight = 1;
      for (const Fix& other : run) weight /= &other == &fix ? 1 : fix.time - other.time;
      difference += weight * (fix.*part).value;
      squares += weight * weight;
    }
    difference = difference.cwiseAbs() / (kMedianOfNormal * std::sqrt(squares));
    horizontal.insert(horizontal.end(), {difference.x(), difference.y()});
    vertical.push_back(difference.z());
  }
  return {median(horizontal), median(vertical)};
}

std::vector<LocalFixes> choose_excerpts(const ImuLog& imu, const LocalFixes& gnss,
                                        double time_offset) {
  const auto from = [&](double time) {
    return std::ranges::lower_bound(gnss.fixes, time, {}, &Fix::time);
  };
  const std::vector<Fix> all = thinned(
      {from(imu.samples.front().time + time_offset), from(imu.samples.back().time + time_offset)});
  if (all.size() < kFewest) return {};
  const double duration = all.back().time - all.front().time;
  const std::size_t parts =
      std::min(kMostExcerpts, static_cast<std::size_t>(std::ceil(duration / kLength)));
  const std::vector<double> sums = running_liveliness(all);
  std::vector<LocalFixes> out;
  for (std::size_t part = 0; part < parts; ++part) {
    const std::size_t begin = all.size() * part / parts, end = all.size() * (part + 1) / parts;
    std::size_t best_first = begin, best_end = begin;
    for (std::size_t first = begin, last = begin; last < end; ++last) {
      if (last > first && all[last].time - all[last - 1].time > kLongestGap) first = last;
      while (all[last].time - all[first].time > kLength) ++first;
      if (sums[last + 1] - sums[first] <= sums[best_end] - sums[best_first]) continue;
      best_first = first;
      best_end = last + 1;
    }
    if (best_end - best_first < kFewest) continue;
    const double start = all[best_first].time, stop = all[best_end - 1].time;
    const ImuLog samples = undone(imu, {}, start - time_offset, stop - time_offset);
    if (samples.samples.size() < kFewest) continue;
    std::vector<Fix> fixes = thinned(with_flaws({from(start), from(stop) + 1}, gnss.rounding,
                                                ImuProfile(samples, 1), time_offset));
    if (fixes.size() < kFewest) continue;
    out.push_back({std::move(fixes), gnss.frame, false, false, gnss.assumed_height, gnss.rounding});
  }
  return out;
}

LocalFixes liveliest_part(LocalFixes excerpt) {
  std::vector<Fix>& fixes = excerpt.fixes;
  const std::size_t count = std::min<std::size_t>(30, fixes.size());
  const std::vector<double> sums = running_liveliness(fixes);
  std::size_t best = 0;
  for (std::size_t first = 1; first + count <= fixes.size(); ++first) {
    if (sums[first + count] - sums[first] > sums[best + count] - sums[best]) best = first;
  }
  fixes = {fixes.begin() + best, fixes.begin() + best + count};
  return excerpt;
}

LocalFixes undone(LocalFixes excerpt, const Undoing& undoing) {
  // In m and m/s: about what a small lever arm or time offset does, which is no mistake.
  constexpr double kLeastSigma = 0.1;
  for (Fix& fix : excerpt.fixes) {
    fix.position.value = undoing.positions * fix.position.value;
    fix.velocity.value = undoing.velocities * fix.velocity.value;
  }
  for (const auto part : {&Fix::position, &Fix::velocity}) {
    const Eigen::Vector2d least = roughness(excerpt.fixes, part).cwiseMax(kLeastSigma);
    for (Fix& fix : excerpt.fixes) {
      Measurement& own = fix.*part;
      for (int axis = 0; axis < 3; ++axis) {
        if (own.measures(axis))
          own.root.row(axis) *= std::min(1.0, own.sigma(axis) / least[axis / 2]);
      }
    }
  }
  return excerpt;
}

ImuLog undone(const ImuLog& imu, const Undoing& undoing, double start, double end) {
  constexpr double kMargin = 3;          // s, for the search of the time offset
  constexpr double kLongestMean = 0.02;  // s
  constexpr double kLargestTurn = 0.05;  // rad within one mean, so that coning stays negligible
  const double first = imu.samples.front().time;
  const double slack = kMargin + std::abs(undoing.step);
  const auto near = [&](double time) {
    const double stamp = first + (time - undoing.shift - first) / undoing.clock_rate;
    return std::ranges::lower_bound(imu.samples, stamp, {}, &ImuSample::time);
  };
  const std::vector<ImuSample> part(near(start - slack), near(end + slack));
  const double rate = quantile(
      survey(part.size(),
             [&](std::size_t k) { return part[k].gyro.cwiseProduct(undoing.gyro).norm(); }),
      0.99);
  const double step = std::max(usual_step(part), 1e-6);
  const auto group = static_cast<std::size_t>(
      std::max(1.0, std::min(kLongestMean, kLargestTurn / (rate + 1e-9)) / step + 0.1));
  ImuLog out;
  out.sampling = imu.sampling;
  for (std::size_t k = 0; k + group <= part.size(); k += group) {
    ImuSample mean;
    for (const ImuSample& sample : std::span(part).subspan(k, group)) {
      mean.time += sample.time / static_cast<double>(group);
      mean.gyro += sample.gyro.cwiseProduct(undoing.gyro) / group;
      mean.accel += sample.accel.cwiseProduct(undoing.accel) / group;
    }
    if (imu.sampling == Sampling::kIntervalMean) mean.time = part[k + group - 1].time;
    mean.time = undoing.time(mean.time, first);
    if (out.samples.empty() || mean.time > out.samples.back().time + step / 2)
      out.samples.push_back(mean);
  }
  return out;
}

}  // namespace certinav
