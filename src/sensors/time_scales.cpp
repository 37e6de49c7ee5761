#include "sensors/time_scales.h"

#include <algorithm>
#include <array>
#include <chrono>

namespace certinav {
namespace {

constexpr std::int64_t midnight(int year, unsigned month, unsigned day) {
  const std::chrono::sys_days date = std::chrono::year(year) / std::chrono::month(month) / day;
  return date.time_since_epoch().count() * kSecondsPerDay;
}

// The UTC midnights that followed each leap second since GPS time began.
constexpr std::array kLeaps = {midnight(1981, 7, 1), midnight(1982, 7, 1), midnight(1983, 7, 1),
                               midnight(1985, 7, 1), midnight(1988, 1, 1), midnight(1990, 1, 1),
                               midnight(1991, 1, 1), midnight(1992, 7, 1), midnight(1993, 7, 1),
                               midnight(1994, 7, 1), midnight(1996, 1, 1), midnight(1997, 7, 1),
                               midnight(1999, 1, 1), midnight(2006, 1, 1), midnight(2009, 1, 1),
                               midnight(2012, 7, 1), midnight(2015, 7, 1), midnight(2017, 1, 1)};

}  // namespace

std::int64_t start_of_day(int year, int month, int day) { return midnight(year, month, day); }

int leap_seconds_at_utc(std::int64_t utc) {
  return static_cast<int>(std::ranges::upper_bound(kLeaps, utc) - kLeaps.begin());
}

int leap_seconds_at_gps(std::int64_t gps) {
  int count = 0;
  while (count < std::ssize(kLeaps) && gps >= kLeaps[count] + count + 1) ++count;
  return count;
}

int scale_difference(std::int64_t instant, TimeScale from, TimeScale to) {
  if (from == to || from == TimeScale::kUnknown || to == TimeScale::kUnknown) return 0;
  return to == TimeScale::kGps ? leap_seconds_at_utc(instant) : -leap_seconds_at_gps(instant);
}

}  // namespace certinav
