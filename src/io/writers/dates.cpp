#include "io/writers/dates.h"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "sensors/time_scales.h"

namespace certinav {

std::optional<DatedClock> dated_clock(const Trajectory& trajectory,
                                      std::optional<double> boot_time) {
  if (trajectory.points.empty()) return std::nullopt;
  const double start = trajectory.points.front().time;
  const auto is_a_date = [&](double shift) {
    constexpr double kYear2100 = 4'102'444'800;  // s; a larger stamp counts something else
    const double stamp = static_cast<double>(trajectory.clock.epoch) + start + shift;
    return stamp >= kGpsEpoch && stamp < kYear2100;
  };
  if (is_a_date(0)) return DatedClock{trajectory.clock.epoch, 0, trajectory.clock.scale, start};
  if (!boot_time || !is_a_date(*boot_time)) return std::nullopt;
  const double whole = std::floor(*boot_time);
  return DatedClock{trajectory.clock.epoch + static_cast<std::int64_t>(whole), *boot_time - whole,
                    TimeScale::kUtc, start};
}

DatedClock DatedClock::on(TimeScale other) const {
  const int leap_seconds = scale_difference(epoch + std::llround(start), scale, other);
  return {epoch + leap_seconds, fraction, other, start};
}

std::string DatedClock::date(double time) const {
  namespace chrono = std::chrono;
  const auto instant = chrono::sys_seconds(chrono::seconds(epoch)) +
                       chrono::milliseconds(std::llround(1e3 * (fraction + time)));
  const auto midnight = chrono::floor<chrono::days>(instant);
  const chrono::year_month_day date(midnight);
  const chrono::hh_mm_ss clock(instant - midnight);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     clock.subseconds().count());
}

}  // namespace certinav
