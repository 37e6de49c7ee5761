#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "certinav/io/read_options.h"
#include "io/numbers.h"

namespace certinav {

/// A date, a time of day, or both.
struct CalendarTime {
  Stamp stamp;  ///< s from 1970, or from midnight where there is no date
  bool has_date = false;
  bool has_clock = false;
  bool has_zone = false;  ///< the text had Z or an offset, so the stamp is in UTC
  /// The date reads both ways, as 01/02/2024 does, and no order was given.
  bool ambiguous = false;
  std::optional<DateOrder> evident_order;  ///< set by a date such as 25/02/2024
};

/// Reads ISO 8601 and the other usual spellings: 2024/02/25 13:00:00.5, 25.02.2024, 25 Feb 2024,
/// 2/25/2024 1:00:00 PM, 13:00:00.5.
std::optional<CalendarTime> parse_calendar_time(std::string_view text,
                                                std::optional<DateOrder> order = {});

/// Seconds from 1970 to the start of a day, if there is such a day.
std::optional<std::int64_t> checked_date(int year, int month, int day);

/// The year that two digits stand for in a log: 1980 to 2079.
inline int full_year(int two_digits) { return two_digits + (two_digits < 80 ? 2000 : 1900); }

}  // namespace certinav
