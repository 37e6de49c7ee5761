#include "checks/dead_axes.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "sensors/integrator.h"

namespace certinav {
namespace {

/// The share of the samples at which a reading that has noise turns round. Pure noise turns at two
/// thirds of them, a filtered or coarse one at fewer, and a motion with no noise at hardly any.
constexpr double kNoisyTurns = 0.1;
/// An axis is stuck when it keeps one value for this share of the log, and this many samples.
constexpr double kStuckShare = 0.3;
constexpr std::size_t kFewestStuck = 200;

struct Axis {
  std::size_t turns = 0;
  std::size_t run = 0;
  std::size_t longest_run = 0;
  double held = 0;  ///< the value of the longest run
  double slope = 0;
};

std::array<Axis, 6> survey_axes(const std::vector<ImuSample>& samples) {
  std::array<Axis, 6> axes;
  Reading last = reading_of(samples.front());
  for (const ImuSample& sample : samples) {
    const Reading reading = reading_of(sample);
    for (int k = 0; k < 6; ++k) {
      Axis& axis = axes[k];
      const double slope = reading[k] - last[k];
      axis.run = slope == 0 ? axis.run + 1 : 1;
      axis.turns += slope * axis.slope < 0 ? 1 : 0;
      if (slope != 0) axis.slope = slope;
      if (axis.run <= axis.longest_run) continue;
      axis.longest_run = axis.run;
      axis.held = reading[k];
    }
    last = reading;
  }
  return axes;
}

}  // namespace

std::vector<std::string> dead_axes(const ImuLog& imu) {
  const std::array<Axis, 6> axes = survey_axes(imu.samples);
  const auto count = static_cast<double>(imu.samples.size());
  const auto is_noisy = [&](const Axis& axis) {
    return static_cast<double>(axis.turns) > kNoisyTurns * count;
  };
  const auto is_stuck = [&](const Axis& axis) {
    return axis.longest_run >= kFewestStuck &&
           static_cast<double>(axis.longest_run) > kStuckShare * count;
  };
  std::vector<std::string> out;
  for (const int first : {0, 3}) {
    const char* name = first == 0 ? "gyro" : "accelerometer";
    const auto own = std::span(axes).subspan(first, 3);
    const auto never_changes = [&](const Axis& axis) {
      return axis.longest_run == imu.samples.size();
    };
    if (std::ranges::all_of(own, never_changes) && is_stuck(own[0]) &&
        std::ranges::any_of(axes, is_noisy)) {
      out.push_back(fmt::format(
          "The {} is constant on every axis, at {:g}, {:g} and {:g}. Check --imu-columns, and that "
          "the logger recorded it.",
          name, own[0].held, own[1].held, own[2].held));
    }
    for (int k = 0; k < 3; ++k) {
      // A coarse sensor at rest holds an axis too, but then its others hold for long as well.
      const auto runs_freely = [&](const Axis& axis) {
        return is_noisy(axis) && 100 * axis.longest_run < own[k].longest_run;
      };
      if (!is_stuck(own[k]) || std::ranges::none_of(own, runs_freely)) continue;
      out.push_back(fmt::format(
          "The {}'s {} axis is stuck at {:g} for {:.0f} % of the log. Check --imu-columns; if the "
          "sensor failed, cut that part out.",
          name, "xyz"[k], own[k].held, 100 * static_cast<double>(own[k].longest_run) / count));
    }
  }
  return out;
}

}  // namespace certinav
