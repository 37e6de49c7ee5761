#include "io/table/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "io/ascii.h"
#include "io/input_limits.h"
#include "io/message_logs/message_log.h"
#include "io/numbers.h"

namespace certinav {
namespace {

constexpr std::size_t kPreviewRows = 200;
constexpr std::size_t kPreviewBytes = std::size_t{2} << 20;

// Positive where the cells of a column prove a decimal comma, and negative for a point.
int decimal_comma_votes(const std::vector<Fields>& rows, std::size_t index) {
  int votes = 0;
  for (const Fields& row : rows) {
    const auto mark = index < row.size() ? evident_decimal_mark(row[index]) : std::nullopt;
    if (mark) votes += *mark == ',' ? 1 : -1;
  }
  return votes;
}

// Whether a number such as 1.234.567 or 1.234,5 proves that points group digits in this file.
bool groups_with_points(const std::vector<Fields>& rows) {
  const auto proves = [](std::string_view cell) {
    return contains(cell, ".") && evident_decimal_mark(cell) == ',';
  };
  return std::ranges::any_of(rows,
                             [&](const Fields& row) { return std::ranges::any_of(row, proves); });
}

// "lat" of "field.lat", "GPS_RAW_INT/lat" or "lat [deg]".
std::string field_name(std::string_view name) {
  if (const std::size_t unit = name.find_last_of("(["); unit != std::string_view::npos) {
    if (is_unit(name.substr(unit))) name = name.substr(0, unit);
  }
  const std::size_t dot = name.find_last_of("./");
  const bool prefixed = dot < name.size() - 1 && is_letter(name[dot + 1]);
  return squeeze(prefixed ? name.substr(dot + 1) : name);
}

}  // namespace

Table::Table(InputFile& file, TableOptions options, std::optional<Sensor> sensor,
             const Conventions& conventions)
    : file_(file),
      options_(std::move(options)),
      sensor_(sensor ? option_name(*sensor) : ""),
      lines_(sensor ? table_lines(file, *sensor) : std::make_unique<LineReader>(file)) {
  if (file_.layout.format.empty()) file_.layout.format = "table";
  read_preview();
  std::vector<std::string_view> lines;
  lines.reserve(preview_.size());
  for (const Row& row : preview_) lines.emplace_back(row.text);
  if (std::ranges::all_of(lines, [](auto line) { return trim(line).empty(); })) {
    file_.fail("the file is empty");
  }
  head_ = find_head(lines);
  if (head_.width == 0 && head_.names.empty() && !sensor) {
    file_.fail("found no column for the time: there are no rows of numbers");
  }
  if (head_.width == 0) {
    file_.fail(head_.names.empty() ? "there are no rows of numbers, and it is in no known format"
                                   : "the table is empty: it has a header, but no rows of numbers");
  }
  if (head_.width > kMaxColumns) {
    file_.fail(fmt::format("the rows have more than the limit of {} columns", kMaxColumns));
  }
  split_preview();
  describe_columns();
  check_header_width();
  if (conventions && !is_list_of_names(options_.columns)) conventions(*this);
  name_columns(options_.columns);
  if (head_.preamble_lines > 0) {
    file_.layout.notes.push_back(
        fmt::format("lines passed over before the table: {}", head_.preamble_lines));
  }
}

void Table::read_preview() {
  std::size_t rows = 0;
  std::size_t bytes = 0;
  Row row;
  while (rows < kPreviewRows && bytes < kPreviewBytes && preview_.size() < kMaxPreambleLines &&
         read_line(row)) {
    preview_.push_back(row);
    rows += looks_like_row(row.text) ? 1 : 0;
    bytes += row.text.size();
  }
}

void Table::split_preview() {
  Fields fields;
  for (std::size_t k = head_.first_row; k < preview_.size(); ++k) {
    if (!looks_like_row(preview_[k].text)) continue;
    head_.split(preview_[k].text, fields);
    if (count_values(fields) > 0) first_rows_.push_back(fields);
  }
}

void Table::describe_columns() {
  const std::vector<Fields>& rows = first_rows_;
  columns_.resize(std::max(head_.width, head_.names.size()));
  std::vector<int> votes(columns_.size());
  int all_votes = 0;
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    all_votes += votes[k] = decimal_comma_votes(rows, k);
  }
  if (all_votes == 0 && head_.separator == ';') all_votes = 1;
  const bool grouped = groups_with_points(rows);
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    Column& column = columns_[k];
    column.index = k;
    column.name = k < head_.names.size() ? head_.names[k] : fmt::format("column {}", k + 1);
    column.meaning = understand_name(column.name);
    const auto shows = [&](std::string_view mark) {
      return std::ranges::any_of(
          rows, [&](const Fields& row) { return k < row.size() && contains(row[k], mark); });
    };
    // A column that proves neither mark follows the file, and failing that its own 1.234 or 1,234.
    const bool comma_likely = all_votes > 0 || (all_votes == 0 && shows(","));
    column.decimal_mark =
        votes[k] > 0 || (votes[k] == 0 && comma_likely && (grouped || !shows("."))) ? ',' : '.';
    const auto filled = std::ranges::find_if(
        rows, [k](const Fields& row) { return k < row.size() && !is_missing(row[k]); });
    if (filled != rows.end()) column.first_cell = (*filled)[k];
  }
}

// Names and fields that are out of step would be misread in silence.
void Table::check_header_width() const {
  if (head_.names.empty() || is_list_of_names(options_.columns)) return;
  std::size_t filled = columns_.size();
  while (filled > 0 && columns_[filled - 1].first_cell.empty()) --filled;
  const std::size_t names = head_.names.size();
  if (filled <= names && (head_.separator != ' ' || head_.width == names)) return;
  const bool split_numbers = head_.separator == ',' && filled > names + 1;
  const std::string remedy =
      split_numbers      ? "; if the numbers have decimal commas, save it with semicolons"
      : !sensor_.empty() ? fmt::format("; name each field in turn with {}", flag("columns"))
                         : "";
  file_.fail(fmt::format("the header names {} columns, but the rows have {} fields{}", names,
                         head_.width, remedy));
}

std::string Table::flag(std::string_view name) const {
  return sensor_.empty() ? "" : fmt::format("--{}-{}", sensor_, name);
}

std::string Table::preamble() const {
  std::string text;
  for (std::size_t k = 0; k < head_.preamble_lines; ++k) text += preview_[k].text + '\n';
  return lower_case(text);
}

std::vector<double> Table::preview(std::size_t index) const {
  std::vector<double> values;
  for (const Fields& row : first_rows_) {
    if (row.size() < head_.least_width || index >= row.size()) continue;
    values.push_back(parse_number(row[index], columns_[index].decimal_mark).value_or(0));
  }
  return values;
}

std::size_t Table::expected_rows() const {
  if (is_message_log(file_)) return 0;
  std::size_t bytes = 0;
  std::size_t rows = 0;
  for (const Row& row : preview_) {
    if (!looks_like_row(row.text)) continue;
    bytes += row.text.size() + 1;
    ++rows;
  }
  const std::size_t estimate = file_.size() * rows / std::max<std::size_t>(bytes, 1);
  return std::min(estimate + estimate / 8, kMaxRecords);
}

void Table::name_columns(std::string_view map) {
  try {
    apply_column_map(map, columns_);
  } catch (const InputError& error) {
    file_.fail(fmt::format("{}: {}", flag("columns"), error.what()));
  }
}

void Table::define(std::string_view field, std::string_view role, std::optional<double> no_value) {
  const Column* found = find_field(field);
  if (found == nullptr) return;
  Column& column = columns_[found->index];
  column.sign = role.starts_with('-') ? -1 : 1;
  Meaning meaning = understand_name(role);
  if (const auto stated = find_unit(meaning.dimension, squeeze(column.meaning.unit_text))) {
    meaning.unit = stated;
  }
  meaning.rank = -1;
  column.meaning = std::move(meaning);
  column.no_value = no_value;
}

void Table::assume_unit(Dimension dimension, std::string_view spelling) {
  for (Column& column : columns_) {
    Meaning& meaning = column.meaning;
    if (meaning.dimension == dimension && !meaning.unit)
      meaning.unit = find_unit(dimension, spelling);
  }
}

bool Table::has(Quantity quantity) const {
  return std::ranges::any_of(
      columns_, [quantity](const Column& column) { return column.meaning.quantity == quantity; });
}

const Column* Table::find(Quantity quantity, int component) const {
  const auto merit = [](const Column& column) {
    return std::tuple(column.mapped, !column.first_cell.empty(), -column.meaning.rank);
  };
  const Column* best = nullptr;
  const Column* rival = nullptr;
  for (const Column& column : columns_) {
    if (column.meaning.quantity != quantity || column.meaning.component != component) continue;
    if (best == nullptr || merit(column) > merit(*best)) {
      best = &column;
      rival = nullptr;
    } else if (merit(column) == merit(*best) && column.first_cell != best->first_cell &&
               column.scale() == best->scale()) {
      rival = &column;
    }
  }
  if (rival != nullptr && best->meaning.dimension != Dimension::kTime) {
    file_.fail(fmt::format("columns {} ({}) and {} ({}) seem to hold the same thing{}",
                           best->index + 1, excerpt(best->name), rival->index + 1,
                           excerpt(rival->name),
                           sensor_.empty() ? "" : "; choose with " + flag("columns")));
  }
  return best;
}

std::optional<ColumnTriple> Table::find_vector(Quantity quantity) const {
  const ColumnTriple triple = {find(quantity, kX), find(quantity, kY), find(quantity, kZ)};
  return std::ranges::count(triple, nullptr) == 0 ? std::optional(triple) : std::nullopt;
}

const Column* Table::find_field(std::string_view names) const {
  const auto column = std::ranges::find_if(columns_, [names](const Column& candidate) {
    return is_one_of(field_name(candidate.name), names);
  });
  return column == columns_.end() ? nullptr : &*column;
}

bool Table::holds_integers(const Column& column) const {
  const std::vector<double> values = preview(column.index);
  return std::ranges::all_of(values, [](double value) { return value == std::floor(value); });
}

void Table::use(const Column& column, std::string_view role, std::string_view assumed_unit) {
  const Meaning& meaning = column.meaning;
  if (!meaning.unit && !meaning.unit_text.empty() && !assumed_unit.empty()) {
    file_.warn(fmt::format("the unit of column {} is not known, and is taken to be {}",
                           excerpt(column.name), assumed_unit));
  }
  file_.layout.columns.push_back({std::string(role), (column.sign < 0 ? "-" : "") + column.name,
                                  std::string(meaning.unit ? meaning.unit->symbol : assumed_unit)});
  mark_used(column);
}

void Table::mark_used(const Column& column) {
  used_columns_.push_back(column.index);
  last_column_used_ = last_column_used_ || column.index + 1 == head_.width;
}

void Table::fail_for_lack_of(std::string_view what, std::string_view example_map) const {
  const std::string found = head_.names.empty()
                                ? fmt::format("the {} columns have no header", head_.width)
                                : "the columns are " + list_names(columns_);
  const std::string remedy =
      sensor_.empty() ? "" : fmt::format("; name them, as in {} {}", flag("columns"), example_map);
  file_.fail(fmt::format("found no column for {}: {}{}", what, found, remedy));
}

}  // namespace certinav
