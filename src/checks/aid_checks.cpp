#include "checks/aid_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "checks/checks.h"
#include "checks/clocks.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

void move_on_to_fixes(AidLog& log, const GnssLog& gnss, double imu_shift) {
  const Interval own = covered_span(log.samples);
  const Interval fixes = covered_span(gnss.fixes);
  const auto epochs = static_cast<double>(log.clock.epoch - gnss.clock.epoch);
  const auto meets = [&](double shift) {
    return own.start + shift < fixes.end && own.end + shift > fixes.start;
  };
  double shift = epochs + scale_difference(log.clock.epoch + std::llround(own.start),
                                           log.clock.scale, gnss.clock.scale);
  if (!meets(shift)) shift = epochs + imu_shift;
  if (!meets(shift)) {
    const auto stamp = [](const Clock& clock, double time) {
      return static_cast<double>(clock.epoch) + time;
    };
    refuse(fmt::format("{}: its times, from {:.3f} to {:.3f} s, do not overlap those of the fixes, "
                       "from {:.3f} to {:.3f} s",
                       log.source, stamp(log.clock, own.start), stamp(log.clock, own.end),
                       stamp(gnss.clock, fixes.start), stamp(gnss.clock, fixes.end)),
           "check its clock, and the unit of its stamps");
  }
  for (AidSample& sample : log.samples) sample.time += shift;
  log.clock = gnss.clock;
}

void check_aid(AidLog& log, const char* name, const GnssLog& gnss, double imu_shift,
               std::vector<std::string>& warnings) {
  constexpr double kLargestValue = 1e6;
  if (log.samples.empty()) return;
  if (log.source.empty()) log.source = fmt::format("the {} log", name);
  warnings.insert(warnings.end(), log.warnings.begin(), log.warnings.end());
  for (const AidSample& sample : log.samples) {
    if (std::isfinite(sample.time) && std::abs(sample.value) < kLargestValue && sample.sigma >= 0 &&
        sample.sigma < kLargestValue)
      continue;
    refuse(fmt::format("{}: sample {} holds NaN, a negative sigma or a value that no sensor reads",
                       log.source, &sample - log.samples.data() + 1));
  }
  std::ranges::stable_sort(log.samples, {}, &AidSample::time);
  const auto same_time = [](const AidSample& a, const AidSample& b) { return a.time == b.time; };
  log.samples.erase(std::unique(log.samples.begin(), log.samples.end(), same_time),
                    log.samples.end());
  if (log.samples.size() < 2)
    refuse(fmt::format("{}: at least two samples are needed", log.source));
  move_on_to_fixes(log, gnss, imu_shift);
}

}  // namespace

Aids checked_aids(const SmoothOptions& options, const GnssLog& gnss, double imu_shift,
                  std::vector<std::string>& warnings) {
  Aids aids = options.aids;
  const bool has_heading = !aids.heading.samples.empty();
  const bool any = aids.vehicle != Vehicle::kAny || has_heading || !aids.wheel.samples.empty() ||
                   !aids.barometer.samples.empty();
  if (any && options.plain)
    refuse("--plain takes only the IMU and the fixes",
           "leave out --vehicle, --wheel, --heading and --baro");
  if (has_heading && !aids.baseline)
    refuse("a heading needs the direction that it is of",
           "give --baseline the way from the first antenna to the second, in IMU axes");
  if (aids.baseline && !(aids.baseline->allFinite() && aids.baseline->norm() > 0))
    refuse("--baseline must be finite, and not zero");
  if (aids.baseline && !has_heading)
    warnings.emplace_back("--baseline has no effect without --heading.");
  check_aid(aids.wheel, "wheel", gnss, imu_shift, warnings);
  check_aid(aids.heading, "heading", gnss, imu_shift, warnings);
  check_aid(aids.barometer, "barometer", gnss, imu_shift, warnings);
  return aids;
}

}  // namespace certinav
