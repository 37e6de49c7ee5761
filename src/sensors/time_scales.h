#pragma once

#include <cstdint>

#include "certinav/sensors/clock.h"

namespace certinav {

inline constexpr std::int64_t kSecondsPerDay = 86'400;
inline constexpr std::int64_t kSecondsPerWeek = 7 * kSecondsPerDay;
/// The start of GPS week zero, 1980-01-06, in seconds from 1970.
inline constexpr std::int64_t kGpsEpoch = 315'964'800;

/// Seconds from 1970-01-01 to the start of a day, in a calendar with no leap seconds.
std::int64_t start_of_day(int year, int month, int day);

/// GPS time less UTC, in seconds, at an instant given in seconds from 1970 on the named scale.
int leap_seconds_at_utc(std::int64_t utc);
int leap_seconds_at_gps(std::int64_t gps);

/// The seconds to add to an instant on one scale to put it on another; zero if either is unknown.
int scale_difference(std::int64_t instant, TimeScale from, TimeScale to);

}  // namespace certinav
