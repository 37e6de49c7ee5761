#include "io/table/table.h"

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/ascii.h"
#include "io/input_limits.h"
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

}  // namespace

Table::Table(InputFile& file, TableOptions options, std::string sensor, RowFilter filter)
    : file_(file),
      options_(std::move(options)),
      sensor_(std::move(sensor)),
      reader_(file),
      filter_(std::move(filter)) {
  read_preview();
  if (preview_.size() < 2 && !filter_.format().empty()) {
    file_.fail(fmt::format("this {} has no {} messages", filter_.format(),
                           sensor_ == "imu" ? "IMU" : "GPS"));
  }
  std::vector<std::string_view> lines;
  lines.reserve(preview_.size());
  for (const Row& row : preview_) lines.emplace_back(row.text);
  if (std::ranges::all_of(lines, [](auto line) { return trim(line).empty(); })) {
    file_.fail("the file is empty");
  }
  head_ = find_head(lines);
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
  name_columns(options_.columns);
  file_.layout.format = filter_.format().empty() ? "table" : filter_.format();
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
        votes[k] > 0 || (votes[k] == 0 && comma_likely && !shows(".")) ? ',' : '.';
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
  if (!filter_.format().empty()) return 0;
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

const Column* Table::find_named(std::string_view name) const {
  const auto column = std::ranges::find_if(
      columns_, [name](const Column& candidate) { return squeeze(candidate.name) == name; });
  return column == columns_.end() ? nullptr : &*column;
}

void Table::use(const Column& column, std::string_view role, std::string_view assumed_unit) {
  const Meaning& meaning = column.meaning;
  if (!meaning.unit && !meaning.unit_text.empty() && !assumed_unit.empty()) {
    file_.warn(fmt::format("the unit of column {} is not known, and is taken to be {}",
                           excerpt(column.name), assumed_unit));
  }
  file_.layout.columns.push_back({std::string(role), (column.sign < 0 ? "-" : "") + column.name,
                                  std::string(meaning.unit ? meaning.unit->symbol : assumed_unit)});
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
