#include "io/calendar.h"

#include <array>
#include <cmath>
#include <string>

#include "io/ascii.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
  std::size_t length = 0;
  while (length < text.size() && belongs(text[length])) ++length;
  const std::string_view taken = text.substr(0, length);
  text.remove_prefix(length);
  return taken;
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::optional<int> month_named(std::string_view name) {
  constexpr std::string_view kMonths = "jan feb mar apr may jun jul aug sep oct nov dec";
  const std::size_t place =
      name.size() < 3 ? std::string_view::npos : kMonths.find(name.substr(0, 3));
  if (place == std::string_view::npos) return std::nullopt;
  return static_cast<int>(place / 4) + 1;
}

// Puts the parts of a date in the order year, month, day.
void order_date(std::array<std::string_view, 3>& parts, bool dotted, std::optional<DateOrder> order,
                CalendarTime& time) {
  if (parts[0].size() == 4 && is_digit(parts[0].front())) return;
  const int first = parse_integer(parts[0], 1, 31).value_or(0);
  const int second = parse_integer(parts[1], 1, 31).value_or(0);
  if (first > 12 || second == 0) time.evident_order = DateOrder::kDayFirst;
  if (second > 12 || first == 0) time.evident_order = DateOrder::kMonthFirst;
  if (!order || first == 0 || second == 0) order = time.evident_order;
  time.ambiguous = !order && !dotted && first != second;
  if (order == DateOrder::kMonthFirst) std::swap(parts[0], parts[1]);
  std::swap(parts[0], parts[2]);
}

bool take_date(std::string_view& text, std::optional<DateOrder> order, CalendarTime& time) {
  std::array<std::string_view, 3> parts;
  std::string_view gap;
  for (std::string_view& part : parts) {
    gap = take_while(text, [](char c) { return contains("-/., ", {&c, 1}); });
    if (text.empty()) return false;
    part = take_while(text, is_digit(text.front()) ? is_digit : is_letter);
    if (part.empty()) return false;
  }
  order_date(parts, gap == ".", order, time);
  const auto year = parse_integer(parts[0], 0, 9999);
  const auto month = is_digit(parts[1][0]) ? parse_integer(parts[1], 1, 12) : month_named(parts[1]);
  const auto day = parse_integer(parts[2], 1, 31);
  if (!year || !month || !day || (parts[0].size() != 2 && parts[0].size() != 4)) return false;
  const auto start = checked_date(*year < 100 ? full_year(*year) : *year, *month, *day);
  time.stamp.whole = start.value_or(0);
  time.has_date = start.has_value();
  take_while(text, [](char c) { return contains("t_, ", {&c, 1}); });
  return time.has_date;
}

bool take_clock(std::string_view& text, CalendarTime& time) {
  auto hour = parse_integer(take_while(text, is_digit), 0, 24);
  if (!hour || !take_prefix(text, ":")) return false;
  const auto minute = parse_integer(take_while(text, is_digit), 0, 59);
  const auto second = take_prefix(text, ":") ? parse_integer(take_while(text, is_digit), 0, 60) : 0;
  if (!minute || !second) return false;
  if (take_prefix(text, ".") || take_prefix(text, ",")) {
    time.stamp.fraction = parse_number("0." + std::string(take_while(text, is_digit))).value_or(0);
  } else if (take_prefix(text, ":")) {  // some phone apps put milliseconds after a third colon
    const auto milliseconds = parse_integer(take_while(text, is_digit), 0, 999);
    if (!milliseconds) return false;
    time.stamp.fraction = *milliseconds / 1e3;
  }
  text = trim(text);
  if (take_prefix(text, "am")) hour = *hour % 12;
  if (take_prefix(text, "pm")) hour = *hour % 12 + 12;
  time.stamp.whole += *hour * 3600 + *minute * 60 + *second;
  time.has_clock = true;
  return true;
}

bool take_zone(std::string_view& text, CalendarTime& time) {
  text = trim(text);
  time.has_zone = take_prefix(text, "z") || take_prefix(text, "utc") || take_prefix(text, "gmt");
  const int sign = take_prefix(text, "+") ? 1 : take_prefix(text, "-") ? -1 : 0;
  if (sign == 0) return true;
  std::string_view hours = take_while(text, is_digit);
  std::string_view minutes = take_prefix(text, ":") ? take_while(text, is_digit) : "0";
  if (hours.size() == 4) {
    minutes = hours.substr(2);
    hours = hours.substr(0, 2);
  }
  const auto hour = parse_integer(hours, 0, 14);
  const auto minute = parse_integer(minutes, 0, 59);
  if (!hour || !minute) return false;
  time.stamp.whole -= sign * (*hour * 3600 + *minute * 60);
  time.has_zone = true;
  return true;
}

}  // namespace

std::optional<CalendarTime> parse_calendar_time(std::string_view text,
                                                std::optional<DateOrder> order) {
  if (text.size() < 5 || text.size() > 64) return std::nullopt;
  const std::string lower = lower_case(trim(text));
  std::string_view rest = lower;
  CalendarTime time;
  const bool starts_with_clock = contains(rest.substr(0, 3), ":");
  if (!starts_with_clock && !take_date(rest, order, time)) return std::nullopt;
  if (!rest.empty() && !(take_clock(rest, time) && take_zone(rest, time))) return std::nullopt;
  return rest.empty() ? std::optional(time) : std::nullopt;
}

std::optional<std::int64_t> checked_date(int year, int month, int day) {
  if (year < 1900 || year > 2400 || month < 1 || month > 12 || day < 1 || day > 31) return {};
  const std::int64_t start = start_of_day(year, month, day);
  if (month < 12 && start >= start_of_day(year, month + 1, 1)) return std::nullopt;
  return start;
}

}  // namespace certinav
