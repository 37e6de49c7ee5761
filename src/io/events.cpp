// The table reader knows a row by its share of digits, which a long label would outweigh. So the
// columns of text are taken out first, and it reads the times from what is left.

#include "io/events.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/containers/bundle.h"
#include "io/formats/formats.h"
#include "io/numbers.h"
#include "io/recognise.h"
#include "io/table/fields.h"
#include "io/table/units.h"
#include "io/text.h"

namespace certinav {
namespace {

/// The names of a column of labels, the likeliest first.
constexpr std::string_view kLabelNames =
    "label name photo image imagename filename file event id frame";
constexpr std::size_t kLinesSurveyed = 200;

bool is_value_cell(std::string_view cell) {
  return parse_number(cell) || parse_calendar_time(cell);
}
bool is_text_cell(std::string_view cell) { return !is_missing(cell) && !is_value_cell(cell); }

/// Where a list of events has its text.
struct TextColumns {
  char separator = ',';
  std::vector<bool> is_text;  ///< by column
  std::optional<std::size_t> label;
  std::size_t rows = 0;  ///< of those surveyed, how many hold a value when so separated
};

std::optional<std::size_t> named_label(const Fields& header) {
  for (const std::string_view name : split_words(kLabelNames)) {
    const auto found =
        std::ranges::find(header, name, [](std::string_view cell) { return squeeze(cell); });
    if (found != header.end()) return found - header.begin();
  }
  return std::nullopt;
}

TextColumns survey_text(const std::vector<std::string>& lines, char separator) {
  TextColumns columns{separator, {}, {}};
  std::vector<int> votes;  // by column: its cells of text less its values
  for (std::size_t k = 0; k < std::min(lines.size(), kLinesSurveyed); ++k) {
    if (is_value_cell(trim(lines[k])) && !is_comment(lines[k])) continue;  // a time, and no more
    const Fields cells = split_fields(uncommented(lines[k]), separator);
    if (cells.size() < 2) continue;
    if (is_comment(lines[k]) || std::ranges::none_of(cells, is_value_cell)) {
      if (columns.rows == 0 && named_label(cells)) columns.label = named_label(cells);
      continue;
    }
    ++columns.rows;
    votes.resize(std::max(votes.size(), cells.size()));
    for (std::size_t column = 0; column < cells.size(); ++column) {
      votes[column] += is_value_cell(cells[column]) ? -1 : is_text_cell(cells[column]) ? 1 : 0;
    }
  }
  if (columns.label >= votes.size()) columns.label.reset();
  for (std::size_t column = 0; column < votes.size(); ++column) {
    columns.is_text.push_back(votes[column] > 0 || column == columns.label);
    if (columns.is_text.back() && !columns.label) columns.label = column;
  }
  return columns;
}

/// With the separator that gives most rows. A comma is tried late, as it may be a decimal mark.
TextColumns find_text(const std::vector<std::string>& lines) {
  TextColumns best;
  for (const char separator : std::string_view("\t;|, ")) {
    TextColumns columns = survey_text(lines, separator);
    if (columns.rows > best.rows) best = std::move(columns);
  }
  return best;
}

std::string label_from(const Fields& cells, const TextColumns& columns, std::size_t column) {
  std::string label;
  // Between blanks, a label of several words is several cells.
  do {
    if (column < cells.size()) label.append(label.empty() ? "" : " ").append(cells[column]);
  } while (columns.separator == ' ' && ++column < cells.size() && is_text_cell(cells[column]));
  for (std::size_t at = 0; (at = label.find("\"\"", at)) != std::string::npos;)
    label.erase(at++, 1);
  return label;
}

std::string without_text(const Fields& cells, const TextColumns& columns) {
  std::string line;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    if (column < columns.is_text.size() && columns.is_text[column]) continue;
    const char* quote = contains(cells[column], {&columns.separator, 1}) ? "\"" : "";
    line.append(quote).append(cells[column]).append(quote) += columns.separator;
  }
  // A last separator shows that 12,5 is one number. One of blanks or commas would show nothing.
  if (line.ends_with(' ') || line.ends_with(',')) line.pop_back();
  return line;
}

}  // namespace

Events read_events(const std::filesystem::path& path, const Clock& clock) {
  InputFile file = open_file(path);
  if (recognise(file, Sensor::kGnss) != Format::kTable)
    file.fail("this holds GNSS fixes, not a list of times");
  std::vector<std::string> lines;
  std::vector<std::size_t> filled_lines;  // by number; neither blank nor a comment
  bool terminated = true;
  for (LineReader reader(file); reader.next(); terminated = reader.terminated()) {
    lines.emplace_back(reader.line());
    if (!squeeze(lines.back()).empty() && !is_comment(lines.back()))
      filled_lines.push_back(lines.size());
  }

  const TextColumns columns = find_text(lines);
  std::string table;
  for (std::string& line : lines) {
    const Fields cells =
        columns.label ? split_fields(uncommented(line), columns.separator) : Fields();
    if (cells.size() < 2) {
      table += std::exchange(line, "") + '\n';
      continue;
    }
    table += (is_comment(line) ? "# " : "") + without_text(cells, columns) + '\n';
    line = label_from(cells, columns, columns.label.value_or(0));
  }
  if (!terminated) table.pop_back();

  InputFile times(file.name(), table);
  std::vector<std::size_t> line_numbers;
  Events events{read_time_list(times, clock, &line_numbers), {}, times.warnings()};
  // A first line with no time is the header. Any other may be an event whose time is damaged.
  std::vector<std::size_t> untimed;
  std::ranges::set_difference(filled_lines, line_numbers, std::back_inserter(untimed));
  if (!untimed.empty()) std::erase(untimed, filled_lines.front());
  if (!untimed.empty()) {
    events.warnings.push_back(
        fmt::format("{}: passed over {} of its lines, which hold no time; the first is line {}",
                    file.name(), untimed.size(), untimed.front()));
  }
  if (!columns.label) return events;
  for (const std::size_t number : line_numbers) events.labels.push_back(lines.at(number - 1));
  return events;
}

}  // namespace certinav
