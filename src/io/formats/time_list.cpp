// A list of times, such as those of a camera's frames.

#include <fmt/core.h>

#include <algorithm>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/formats/formats.h"
#include "io/table/time_columns.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

// Events can be far apart, so a short list in seconds is not taken for milliseconds.
constexpr double kLongestEventStep = 1e4;  // s

struct Event {
  double time = 0;
};

// Small whole numbers under a name that is no time's are more likely frame numbers.
bool holds_times(const Table& table, const Column& column) {
  constexpr double kLargestFrameNumber = 1e6;
  const auto number = parse_number(column.first_cell, column.decimal_mark);
  if (!number) return parse_calendar_time(column.first_cell).has_value();
  return !table.is_named() || !table.holds_integers(column) || *number > kLargestFrameNumber;
}

void name_first_column(Table& table) {
  const auto& columns = table.columns();
  const auto is_whole = [](const Column& column) {
    return parse_stamp(column.first_cell) && !contains(column.first_cell, ".");
  };
  if (!table.is_named() && table.head().separator == ',' && columns.size() == 2 &&
      is_whole(columns[0]) && is_whole(columns[1])) {
    table.file().fail("a row such as 12,5 may be one time or two columns; use a decimal point");
  }
  const bool known_otherwise =
      columns[0].meaning.quantity != Quantity::kNone ||
      is_one_of(squeeze(columns[0].name), "frame id index number no n seq count");
  if (known_otherwise || (columns.size() > 1 && !holds_times(table, columns[0]))) {
    table.file().fail(fmt::format(
        "found no column for the time among {}; name one \"time\", or give one time a line",
        list_names(columns)));
  }
  if (columns.size() > 1 && table.is_named()) {
    table.file().warn(fmt::format("no column is named as a time, so the first, {}, is taken",
                                  excerpt(columns[0].name)));
  }
  table.name_columns("time=1");
}

// A last line with no line end has lost digits if it is shorter than the one before, and goes back
// in time. The table itself notices lost decimals.
bool is_cut_short(std::string_view cell, double time, std::size_t previous_length,
                  const std::vector<Event>& earlier) {
  return !earlier.empty() && cell.size() < previous_length && time < earlier.back().time &&
         std::ranges::is_sorted(earlier, {}, &Event::time);
}

}  // namespace

std::vector<double> read_time_list(InputFile& file, const Clock& clock,
                                   std::vector<std::size_t>* lines) {
  Table table(file);
  if (!TimeColumns(table, kLongestEventStep).found()) name_first_column(table);
  TimeColumns time(table, kLongestEventStep);
  std::vector<Event> events;
  std::size_t previous_length = 0;
  table.for_each_row([&] {
    const std::string_view cell = table.cell(*time.column());
    const double when = time.read();
    if (!table.is_terminated() && is_cut_short(cell, when, previous_length, events)) {
      return file.warn(fmt::format("skipped the last line ({}), which is cut off", table.line()));
    }
    events.push_back({when});
    if (lines != nullptr) lines->push_back(table.line());
    previous_length = cell.size();
  });
  if (events.empty()) file.fail("there are no times");
  const Clock own = time.finish(events);
  const std::int64_t shift =
      own.epoch - clock.epoch + scale_difference(own.epoch, own.scale, clock.scale);
  std::vector<double> times;
  times.reserve(events.size());
  for (const Event& event : events) times.push_back(event.time + static_cast<double>(shift));
  return times;
}

}  // namespace certinav
