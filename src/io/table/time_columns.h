#pragma once

#include <array>
#include <optional>
#include <vector>

#include "io/table/table.h"
#include "io/timeline.h"
#include "sensors/statistics.h"
#include "sensors/time_scales.h"

namespace certinav {

/// The column or columns of a table that tell the time.
class TimeColumns {
 public:
  /// Where nothing gives the unit, it is the one that puts the usual step under `longest_step`
  /// seconds.
  TimeColumns(Table& table, double longest_step);

  /// Stamps the rows at a rate in Hz instead, by their counter if they have one.
  void use_rate(double rate);

  bool found() const { return form_ != Form::kNone; }

  /// The column that has the seconds, or null.
  const Column* column() const { return main_; }

  /// The provisional time of the table's current row.
  double read();

  /// Turns the records' provisional times into seconds after the epoch of the clock returned.
  template <typename Record>
  Clock finish(std::vector<Record>& records) {
    const double step = std::abs(usual_step(records));
    const bool in_days = !records.empty() && counts_days(step);
    std::int64_t epoch = timeline_.finish(records, settle_unit(step, in_days));
    if (in_days) {
      const double day = std::floor(timeline_.magnitude());
      for (Record& record : records) record.time = (record.time - day) * kSecondsPerDay;
      epoch = (static_cast<std::int64_t>(day) - kSpreadsheetDayOf1970) * kSecondsPerDay;
    }
    if (form_ == Form::kRate && !records.empty()) {
      const double first = records.front().time;
      for (Record& record : records) record.time = (record.time - first) / rate_;
    }
    return {form_ == Form::kRate ? 0 : epoch, table_.options().time_scale.value_or(scale_)};
  }

 private:
  static constexpr std::int64_t kSpreadsheetDayOf1970 = 25'569;

  enum class Form { kNone, kNumber, kText, kParts, kWeekAndSeconds, kRate };

  const Column* find_filled(Quantity quantity) const;
  void choose_column();
  const Column* find_nanoseconds() const;
  void choose_calendar_parts();
  void choose_week_unit();
  Stamp stamp(const Column& column) const;
  int integer(const Column* column, int least, int most) const;
  Stamp calendar(const Column& column);
  Stamp read_parts() const;
  Stamp read_week_and_seconds() const;
  Stamp read_stamp();
  std::optional<std::int64_t> stated_ticks() const;
  std::int64_t guess_ticks(double step) const;
  bool counts_days(double step) const;
  std::int64_t settle_unit(double step, bool in_days);

  Table& table_;
  double longest_step_;
  Form form_ = Form::kNone;
  const Column* main_ = nullptr;
  const Column* date_ = nullptr;
  const Column* week_ = nullptr;
  const Column* nanosecond_ = nullptr;
  std::array<const Column*, 5> parts_ = {};  ///< year, month, day, hour, minute
  std::int64_t week_ticks_ = 1;
  TimeScale scale_ = TimeScale::kUnknown;
  std::optional<DateOrder> date_order_;
  double rate_ = 0;
  std::int64_t rows_ = 0;
  Timeline timeline_;
};

}  // namespace certinav
