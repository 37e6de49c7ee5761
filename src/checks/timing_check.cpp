#include "checks/timing_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "checks/clocks.h"
#include "checks/offset_search.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

constexpr double kLargestLag = 1;  // s; less than this is left to the estimator

}  // namespace

bool is_far_better(const Evidence& explained, const Evidence& as_given) {
  return explained.is_clear() && explained.mean > 2 * as_given.mean + 0.3;
}

double TimingCheck::gravity() const { return options_.gravity.value_or(kStandardGravity); }

double TimingCheck::shorter_duration() const {
  return std::min(duration_of(imu_.samples), duration_of(gnss_.fixes));
}

bool TimingCheck::overlap_is_slight() const {
  return overlap(imu_, gnss_, time_offset()) < shorter_duration() / 2;
}

MotionModel TimingCheck::model(double seconds) const {
  // A plain run only warns, and is timed against other solvers, so it looks at less.
  const std::size_t most_windows = options_.plain ? 6 : 24;
  const double shift = imu_to_gnss(imu_, gnss_, time_offset() + seconds);
  return {motion_windows(imu_, gnss_, shift, most_windows, options_.threads), gravity(),
          options_.bias.mean, options_.threads};
}

Timing TimingCheck::timing(double seconds, std::string cause) const {
  const MotionModel motion = model(seconds);
  return {seconds, evidence_for(motion.fit(), motion.misfit_without_imu(), kMotionFloor),
          std::move(cause)};
}

Timing TimingCheck::refined(Timing best) const {
  for (const double step : {0.4, 0.2, 0.1}) {
    const double centre = best.seconds;
    for (const double seconds : {centre - step, centre + step}) {
      const Timing rival = timing(seconds);
      if (rival.explained.mean > best.explained.mean) best = rival;
    }
  }
  return best;
}

std::optional<Timing> TimingCheck::find(const Evidence& as_given) const {
  const auto is_convincing = [&](const Timing& candidate) {
    return is_far_better(candidate.explained, as_given);
  };
  const auto keep_better = [](Timing& best, const Timing& rival) {
    if (rival.explained.total > best.explained.total) best = rival;
  };
  const std::vector<ClockMistake> usual = usual_clock_mistakes(imu_, gnss_, time_offset());
  Timing best;
  for (const double shift : likely_shifts(imu_, gnss_, gravity(), options_.bias.mean)) {
    keep_better(best, timing(shift - imu_to_gnss(imu_, gnss_, time_offset())));
  }
  // A long log has many usual differences. The search has then seen enough to choose among them.
  constexpr std::size_t kMostTried = 12;
  Timing best_usual;
  for (const ClockMistake& mistake : usual) {
    const bool near_best = std::abs(mistake.seconds - best.seconds) < kLargestLag;
    if (usual.size() > kMostTried && mistake.zone != 0 && !near_best) continue;
    const Timing candidate = timing(mistake.seconds, mistake.cause);
    if (near_best && is_convincing(best))
      return Timing{candidate.seconds, best.explained, mistake.cause};
    keep_better(best_usual, candidate);
  }
  if (is_convincing(best_usual) && best_usual.explained.total > 0.8 * best.explained.total)
    return best_usual;
  if (!is_convincing(best)) return std::nullopt;
  best = refined(best);
  return std::abs(best.seconds) > kLargestLag ? std::optional(best) : std::nullopt;
}

// With no motion to go by, a usual difference is taken if it alone lays one log over the other.
std::optional<Timing> TimingCheck::find_by_overlap() const {
  double most = 0.9 * shorter_duration();
  const double enough = most;
  std::optional<ClockMistake> best;
  for (const ClockMistake& mistake : usual_clock_mistakes(imu_, gnss_, time_offset())) {
    const bool has_leap = mistake.seconds != mistake.zone;
    const double common = overlap(imu_, gnss_, time_offset() + mistake.seconds);
    if (common < enough || (has_leap && mistake.zone != 0)) continue;
    if (best && best->zone != mistake.zone) return std::nullopt;
    if (common < most) continue;
    most = common;
    best = mistake;
  }
  if (!best) return std::nullopt;
  return Timing{static_cast<double>(best->seconds), {}, best->cause};
}

void TimingCheck::mend(const Timing& timing) {
  const std::string cause =
      fmt::format("{}: the clock is {}", name_of(imu_),
                  timing.cause.empty() ? fmt::format("about {:.1f} s {} the fixes', by the motion",
                                                     std::abs(timing.seconds),
                                                     timing.seconds > 0 ? "behind" : "ahead of")
                                       : timing.cause);
  const std::string remedy = fmt::format("give --time-offset={:.12g}",
                                         std::round(1e3 * (time_offset() + timing.seconds)) / 1e3);
  const std::string action = fmt::format("added {:.6g} s to its times", timing.seconds);
  if (overlap(imu_, gnss_, time_offset()) <= 0) {
    findings_.mend(cause + ", so the logs do not overlap", action, remedy);
  } else if (timing.cause.empty() && options_.calibration.time_offset) {
    return findings_.doubt(cause, remedy);
  } else if (!findings_.mend_inferred(cause, action, remedy)) {
    return;
  }
  mended_ += timing.seconds;
}

void TimingCheck::refuse_for_no_overlap(const std::optional<Timing>& timing) const {
  const auto describe = [](const Interval& span, double shift) {
    return fmt::format("{:.3f} to {:.3f} s", span.start + shift, span.end + shift);
  };
  refuse(
      fmt::format("the logs do not overlap in time: {} covers {}, and {} covers {}", name_of(imu_),
                  describe(covered_span(imu_.samples),
                           static_cast<double>(imu_.clock.epoch) + time_offset()),
                  name_of(gnss_),
                  describe(covered_span(gnss_.fixes), static_cast<double>(gnss_.clock.epoch))),
      timing ? fmt::format("if they are of one run, their motion matches with --time-offset={:.1f}",
                           time_offset() + timing->seconds)
             : "if they are of one run, give the difference of the clocks as --time-offset, and "
               "check the time columns and their units with `certinav inspect`");
}

void TimingCheck::make_overlap() {
  if (overlap(imu_, gnss_, time_offset()) > 0) return;
  std::optional<Timing> found = find({});
  if (!found) found = find_by_overlap();
  if (!found || found->cause.empty()) refuse_for_no_overlap(found);
  mend(*found);
}

}  // namespace certinav
