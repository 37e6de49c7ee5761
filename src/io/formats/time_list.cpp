// A list of times, such as those of a camera's frames.

#include "io/ascii.h"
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

void name_first_column(Table& table) {
  const auto& columns = table.columns();
  const auto is_whole = [](const Column& column) {
    return parse_stamp(column.first_cell) && !contains(column.first_cell, ".");
  };
  if (!table.is_named() && table.head().separator == ',' && columns.size() == 2 &&
      is_whole(columns[0]) && is_whole(columns[1])) {
    table.file().fail("a row such as 12,5 may be one time or two columns; use a decimal point");
  }
  table.name_columns("time=1");
}

}  // namespace

std::vector<double> read_time_list(InputFile& file, const Clock& clock,
                                   std::vector<std::size_t>* lines) {
  Table table(file, {}, "");
  if (!TimeColumns(table, kLongestEventStep).found()) name_first_column(table);
  TimeColumns time(table, kLongestEventStep);
  std::vector<Event> events;
  table.for_each_row([&] {
    events.push_back({time.read()});
    if (lines != nullptr) lines->push_back(table.line());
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
