#include "io/table/time_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/ascii.h"
#include "io/calendar.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

// Unix times that a log can plausibly have: 1985 to 2100.
constexpr double kEarliestUnixTime = 4.7e8;
constexpr double kLatestUnixTime = 4.1e9;
constexpr std::int64_t kXsensTicks = 10'000;

std::int64_t ticks_of(TimeUnit unit) {
  constexpr std::array<std::int64_t, 4> kTicks = {1, 1'000, 1'000'000, 1'000'000'000};
  return kTicks.at(static_cast<std::size_t>(unit));
}

std::string_view symbol_of(std::int64_t ticks) {
  return ticks == 1             ? "s"
         : ticks == 1'000       ? "ms"
         : ticks == kXsensTicks ? "0.1 ms"
         : ticks == 1'000'000   ? "us"
                                : "ns";
}

// Whether the first cells behave like a clock's, which those of a temperature named T do not.
bool advances(const Table& table, const Column& column) {
  if (!parse_number(column.first_cell, column.decimal_mark)) return true;
  const std::vector<double> first = table.preview(column.index);
  int rises = 0;
  int falls = 0;
  for (std::size_t k = 1; k < first.size(); ++k) {
    rises += first[k] > first[k - 1] ? 1 : 0;
    falls += first[k] < first[k - 1] ? 1 : 0;
  }
  return first.size() < 3 || rises > 4 * falls;
}

// A day, a week, or a 32-bit count of microseconds.
std::vector<std::int64_t> clock_periods() {
  return {kSecondsPerDay, kSecondsPerWeek, 1000 * kSecondsPerDay, 1000 * kSecondsPerWeek,
          std::int64_t{1} << 32};
}

}  // namespace

TimeColumns::TimeColumns(Table& table, double longest_step)
    : table_(table),
      longest_step_(longest_step),
      date_order_(table.options().date_order),
      timeline_(clock_periods()) {
  choose_column();
  if (main_ == nullptr) return;
  const Quantity quantity = main_->meaning.quantity;
  table_.mark_used(*main_);
  if (quantity == Quantity::kGpsTime || week_ != nullptr ||
      squeeze(main_->name).ends_with("itow")) {
    scale_ = TimeScale::kGps;
  }
  if (quantity == Quantity::kUtcTime || contains(lower_case(main_->name), "utc")) {
    scale_ = TimeScale::kUtc;
  }
}

const Column* TimeColumns::find_filled(Quantity quantity) const {
  const Column* column = table_.find(quantity);
  return column == nullptr || column->first_cell.empty() ? nullptr : column;
}

void TimeColumns::choose_column() {
  using enum Quantity;
  const auto merit = [&](const Column& column) {
    return std::pair(column.mapped, advances(table_, column));
  };
  // A table with the logger's clock and the receiver's shares the first with the other sensor.
  for (const Quantity quantity : {kTime, kGpsTime, kUtcTime, kTimeOfWeek, kSecond, kDate, kTicks}) {
    const Column* column = find_filled(quantity);
    if (column != nullptr && (main_ == nullptr || merit(*column) > merit(*main_))) main_ = column;
  }
  if (main_ == nullptr) {
    main_ = table_.find(kTime);  // it is empty, and reading it will say so
    form_ = main_ == nullptr ? Form::kNone : Form::kNumber;
    return;
  }
  const auto first = parse_number(main_->first_cell, main_->decimal_mark);
  const auto text = first ? std::nullopt : parse_calendar_time(main_->first_cell);
  form_ = text ? Form::kText : Form::kNumber;
  if (text && !text->has_date) date_ = find_filled(kDate);
  nanosecond_ = find_nanoseconds();
  if (!first) return;
  const Quantity quantity = main_->meaning.quantity;
  if (quantity == kSecond) choose_calendar_parts();
  if (quantity != kTimeOfWeek && quantity != kGpsTime) return;
  week_ = *first < 1000 * kSecondsPerWeek ? find_filled(kWeek) : nullptr;
  if (week_ != nullptr) choose_week_unit();
}

// Nanoseconds complete a count of whole seconds. Beside a calendar's seconds, as in u-blox's and
// Xsens's tables, a plain "nano" belongs to those and to no other clock.
const Column* TimeColumns::find_nanoseconds() const {
  using enum Quantity;
  const Column* column = find_filled(kNanosecond);
  if (column == nullptr || stated_ticks().value_or(1) != 1) return nullptr;
  if (form_ == Form::kText) return contains(main_->first_cell, ".") ? nullptr : column;
  const double first = parse_number(main_->first_cell, main_->decimal_mark).value_or(0);
  if (first > kLatestUnixTime || !table_.holds_integers(*main_)) return nullptr;
  const bool of_calendar = table_.has(kSecond) && !contains(squeeze(column->name), "stamp");
  return of_calendar && main_->meaning.quantity != kSecond ? nullptr : column;
}

void TimeColumns::choose_calendar_parts() {
  using enum Quantity;
  parts_ = {find_filled(kYear), find_filled(kMonth), find_filled(kDay), find_filled(kHour),
            find_filled(kMinute)};
  if (std::ranges::count(parts_, nullptr) < std::ssize(parts_)) form_ = Form::kParts;
}

void TimeColumns::choose_week_unit() {
  form_ = Form::kWeekAndSeconds;
  const std::vector<double> first = table_.preview(main_->index);
  const bool large = std::ranges::any_of(first, [](double t) { return t > kSecondsPerWeek; });
  week_ticks_ = stated_ticks().value_or(large ? 1000 : 1);
}

void TimeColumns::use_rate(double rate) {
  form_ = Form::kRate;
  rate_ = rate;
  scale_ = TimeScale::kUnknown;
  main_ = find_filled(Quantity::kCounter);
  date_ = week_ = nanosecond_ = nullptr;
  timeline_ = Timeline({std::int64_t{1} << 16, std::int64_t{1} << 32});
}

Stamp TimeColumns::stamp(const Column& column) const {
  const auto value = parse_stamp(table_.cell(column), column.decimal_mark);
  if (!value) table_.reject(column, "a time");
  return *value;
}

int TimeColumns::integer(const Column* column, int least, int most) const {
  if (column == nullptr) return least;
  const auto value = parse_integer(table_.cell(*column), least, most);
  if (!value) table_.reject(*column, fmt::format("a whole number from {} to {}", least, most));
  return *value;
}

Stamp TimeColumns::calendar(const Column& column) {
  const auto time = parse_calendar_time(table_.cell(column), date_order_);
  if (!time) table_.reject(column, "a date and time");
  if (time->ambiguous) {
    table_.file().fail(fmt::format("the date {} reads both ways; give --date-order dmy or mdy",
                                   excerpt(table_.cell(column))),
                       table_.line());
  }
  if (!date_order_) date_order_ = time->evident_order;
  if (time->has_zone && scale_ == TimeScale::kUnknown) scale_ = TimeScale::kUtc;
  return time->stamp;
}

Stamp TimeColumns::read_parts() const {
  const auto& [year, month, day, hour, minute] = parts_;
  Stamp time = stamp(*main_);
  time.whole += integer(hour, 0, 23) * 3600 + integer(minute, 0, 59) * 60;
  if (year == nullptr || month == nullptr || day == nullptr) return time;
  const int years = integer(year, 0, 9999);
  const auto date = checked_date(years < 100 ? full_year(years) : years, integer(month, 1, 12),
                                 integer(day, 1, 31));
  if (!date) table_.reject(*day, "a day of that month and year");
  time.whole += *date;
  return time;
}

Stamp TimeColumns::read_week_and_seconds() const {
  const Stamp ticks = stamp(*main_);
  const std::int64_t week_start = kGpsEpoch + integer(week_, 0, 9999) * kSecondsPerWeek;
  const double rest = static_cast<double>(ticks.whole % week_ticks_) + ticks.fraction;
  return {week_start + ticks.whole / week_ticks_, rest / static_cast<double>(week_ticks_)};
}

Stamp TimeColumns::read_stamp() {
  if (form_ == Form::kParts) return read_parts();
  if (form_ == Form::kWeekAndSeconds) return read_week_and_seconds();
  if (form_ != Form::kText) return main_ == nullptr ? Stamp{rows_++} : stamp(*main_);
  Stamp time = calendar(*main_);
  if (date_ != nullptr) time.whole += calendar(*date_).whole;
  return time;
}

double TimeColumns::read() {
  Stamp time = read_stamp();
  if (nanosecond_ != nullptr) time.fraction += table_.number(*nanosecond_) / 1e9;
  return timeline_.add(time);
}

std::optional<std::int64_t> TimeColumns::stated_ticks() const {
  if (const auto unit = table_.options().time_unit) return ticks_of(*unit);
  if (main_->meaning.unit) return std::llround(1 / main_->meaning.unit->scale);
  return std::nullopt;
}

std::int64_t TimeColumns::guess_ticks(double step) const {
  // Xsens's MTi and MTw count at 10 kHz, and its DOT, which gives at most 120 Hz, at 1 MHz.
  if (main_->meaning.quantity == Quantity::kTicks) return step < 5000 ? kXsensTicks : 1'000'000;
  constexpr std::array<std::int64_t, 4> kChoices = {1, 1'000, 1'000'000, 1'000'000'000};
  // A Unix time shows its unit by its size, unless the step then makes no sense.
  for (const std::int64_t ticks : kChoices) {
    const double size = timeline_.magnitude() / static_cast<double>(ticks);
    const bool is_unix = size > kEarliestUnixTime && size < kLatestUnixTime;
    if (is_unix && step / static_cast<double>(ticks) < 10 * longest_step_) return ticks;
  }
  for (const std::int64_t ticks : kChoices) {
    if (step / static_cast<double>(ticks) < longest_step_) return ticks;
  }
  return kChoices.back();
}

// A spreadsheet that loses a date's format shows the days since the end of 1899.
bool TimeColumns::counts_days(double step) const {
  constexpr double kEarliestDay = 29'221;      // 1980
  constexpr double kLatestDay = 54'789;        // 2050; later days could be modified Julian dates
  constexpr double kLongestStepInDays = 2e-4;  // 17 s; in seconds, a rate that no log has
  if (form_ != Form::kNumber || nanosecond_ != nullptr || stated_ticks()) return false;
  const double day = timeline_.magnitude();
  return day >= kEarliestDay && day < kLatestDay && step > 0 && step < kLongestStepInDays &&
         step * kSecondsPerDay < longest_step_;
}

std::int64_t TimeColumns::settle_unit(double step, bool in_days) {
  InputFile& file = table_.file();
  if (timeline_.wrap_count() > 0) {
    file.layout.notes.push_back(fmt::format("rollovers of the clock: {}", timeline_.wrap_count()));
  }
  if (form_ == Form::kRate) file.layout.notes.push_back(fmt::format("stamped at {} Hz", rate_));
  if (main_ == nullptr) return 1;
  std::int64_t ticks = 1;
  if (in_days) {
    file.warn(fmt::format("the times in {} are read as a spreadsheet's day numbers",
                          excerpt(main_->name)));
  } else if (form_ == Form::kNumber && nanosecond_ == nullptr) {
    ticks = stated_ticks().value_or(guess_ticks(step));
    if (!stated_ticks() && ticks != 1 && main_->meaning.quantity != Quantity::kTicks) {
      const std::string flag = table_.flag("time-unit");
      file.warn(fmt::format("the times in {} have no unit, and by their size and step are in {}{}",
                            excerpt(main_->name), symbol_of(ticks),
                            flag.empty() ? "" : fmt::format(" ({} overrides this)", flag)));
    }
  }
  const std::string_view unit = in_days                ? "days"
                                : form_ == Form::kText ? "calendar"
                                : form_ == Form::kRate ? "count"
                                                       : symbol_of(ticks * week_ticks_);
  std::vector<FileLayout::Column> used = {{"time", main_->name, std::string(unit)}};
  if (week_ != nullptr) used.push_back({"week", week_->name, ""});
  if (date_ != nullptr) used.push_back({"date", date_->name, ""});
  file.layout.columns.insert(file.layout.columns.begin(), used.begin(), used.end());
  return ticks;
}

}  // namespace certinav
