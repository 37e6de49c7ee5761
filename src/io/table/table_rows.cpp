// The part of `Table` that walks the rows.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "certinav/error.h"
#include "io/ascii.h"
#include "io/input_limits.h"
#include "io/numbers.h"
#include "io/table/table.h"
#include "parallel.h"

namespace certinav {
namespace {

constexpr int kMaxLinesInCell = 20;

std::size_t digits_after_mark(std::string_view cell) {
  const std::size_t mark = cell.find_last_of(".,");
  return mark == std::string_view::npos ? 0 : cell.size() - mark - 1;
}

// Empty, or part of a line drawn across the table.
bool is_ruling(std::string_view cell) {
  return std::ranges::all_of(cell, [](char c) { return c == '-' || c == '='; });
}

bool is_word(std::string_view cell) {
  return !is_missing(cell) && std::ranges::all_of(cell, [](char c) { return !is_digit(c); }) &&
         !is_one_of(lower_case(cell), "inf -inf infinity -infinity") && !cell.starts_with('#');
}

}  // namespace

bool Table::read_line(Row& row) {
  if (!lines_->next()) return false;
  row.text = lines_->line();
  row.line = lines_->number();
  if (!is_comment(row.text)) {
    for (int lines = 1; ends_within_quotes(row.text) && lines_->next(); ++lines) {
      if (lines == kMaxLinesInCell) file_.fail("a quotation mark is never closed", row.line);
      row.text.append("\n").append(lines_->line());
    }
  }
  row.terminated = lines_->terminated();
  return true;
}

void Table::read_batch(Batch& batch) {
  constexpr std::size_t kMostRows = 512;
  constexpr std::size_t kMostBytes = std::size_t{256} << 10;
  constexpr std::size_t kMostKeptBytes = 4096;  // of a row's memory, for the next one
  batch.rows.resize(kMostRows);
  batch.count = 0;
  try {
    for (std::size_t bytes = 0; batch.count < kMostRows && bytes < kMostBytes; ++batch.count) {
      Row& row = batch.rows[batch.count];
      if (row.text.capacity() > kMostKeptBytes) std::exchange(row, {});
      if (!read_line(row)) return;
      bytes += row.text.size();
    }
  } catch (const InputError&) {
    batch.failure = std::current_exception();
  }
}

void Table::parse(Row& row) const {
  row.fields.clear();
  if (is_comment(row.text)) return;
  head_.split(row.text, row.fields);
  if (std::ranges::all_of(row.fields, is_ruling)) return row.fields.clear();
  row.numbers.assign(std::min(row.fields.size(), columns_.size()), NAN);
  for (const std::size_t index : used_columns_) {
    if (index >= row.numbers.size()) continue;
    row.numbers[index] =
        parse_number(row.fields[index], columns_[index].decimal_mark).value_or(NAN);
  }
}

// A last line with no line end is whole unless its last number is shorter than those above it.
bool Table::last_cell_is_cut() const {
  const Fields& fields = row_->fields;
  if (row_->terminated || !last_column_used_ || fields.size() != head_.width) return false;
  std::vector<std::size_t> lengths;
  for (const Fields& row : first_rows_) {
    const bool other_row = row.front().data() != fields.front().data();
    if (other_row && row.size() == head_.width) lengths.push_back(digits_after_mark(row.back()));
  }
  if (lengths.size() < 3) return false;
  const auto [shortest, longest] = std::ranges::minmax(lengths);
  const std::size_t slack = shortest == longest && lengths.size() >= 20 ? 0 : 2;
  return digits_after_mark(fields.back()) + slack < shortest;
}

void Table::check_row() const {
  const Fields& fields = row_->fields;
  const std::size_t most = std::max(head_.width, head_.names.size());
  const auto extra = fields.begin() + static_cast<std::ptrdiff_t>(std::min(most, fields.size()));
  if (fields.size() < head_.least_width ||
      std::any_of(extra, fields.end(), [](auto field) { return !field.empty(); })) {
    throw BadRow(
        fmt::format("the row has {} fields, where the others have {}", fields.size(), head_.width));
  }
  if (last_cell_is_cut()) throw BadRow("the last number is cut off");
}

bool Table::may_be_cut_off() const {
  const Fields& fields = row_->fields;
  if (fields.size() < head_.least_width || last_cell_is_cut()) return true;
  if (fields.size() > head_.width || !last_column_used_) return false;
  // What is left of the last cell is the start of a number, or of a time.
  const std::string_view last = fields.back();
  return !parse_number(last) && last.find_first_not_of("0123456789+-.,:/ eET\"") == last.npos;
}

void Table::take_row(const Row& row, const std::function<void()>& read, DamagedRows& damaged) {
  if (row.fields.empty()) {
    ++idle_lines_;
    return;
  }
  row_ = &row;
  damaged.next_row();
  if (rows_taken_++ == kMaxRecords) {
    file_.fail(fmt::format("there are more than the limit of {} rows; split it", kMaxRecords));
  }
  try {
    check_row();
    read();
  } catch (const BadRow& fault) {
    const bool is_text = count_values(row.fields) == 0 && std::ranges::any_of(row.fields, is_word);
    if (is_text || is_one_of(lower_case(row.fields.front()), "total sum mean average")) {
      file_.tally("skipped, as text among the numbers", row.line);
    } else {
      damaged.add(fault.what(), row.line, may_be_cut_off());
    }
  }
}

void Table::for_each_row(const std::function<void()>& read) {
  constexpr std::size_t kRowsATask = 32;
  DamagedRows damaged(file_, options_.skip_bad_rows, !sensor_.empty());
  for (std::size_t k = head_.first_row; k < preview_.size(); ++k) {
    parse(preview_[k]);
    take_row(preview_[k], read, damaged);
  }
  // One task takes the rows of one batch and fills it again, while the other parses the next.
  Batch parsed, next;
  do {
    parallel_for(2, file_.threads, [&](std::size_t task) {
      if (task == 1) {
        return parallel_batches(next.count, kRowsATask, file_.threads,
                                [&](std::size_t k) { parse(next.rows[k]); });
      }
      for (std::size_t k = 0; k < parsed.count; ++k) take_row(parsed.rows[k], read, damaged);
      if (parsed.failure) std::rethrow_exception(parsed.failure);
      read_batch(parsed);
    });
    std::swap(parsed, next);
  } while (parsed.count + next.count > 0 || parsed.failure || next.failure);
  damaged.finish();
  if (idle_lines_ > 0) {
    file_.layout.notes.push_back(
        fmt::format("empty rows and comments passed over: {}", idle_lines_));
  }
}

double Table::number(const Column& column) const {
  const std::vector<double>& parsed = row_->numbers;
  if (column.index < parsed.size() && !std::isnan(parsed[column.index]))
    return parsed[column.index];
  const auto value = parse_number(cell(column), column.decimal_mark);
  if (!value) reject(column, "a finite number");
  return *value;
}

std::optional<double> Table::optional_number(const Column* column) const {
  if (column == nullptr || is_missing(cell(*column))) return std::nullopt;
  const double value = number(*column);
  return value == column->no_value ? std::nullopt : std::optional(value);
}

std::optional<double> Table::optional_code(const std::optional<Column>& column) const {
  if (!column) return std::nullopt;
  const std::string word = lower_case(cell(*column));
  if (word == "true" || word == "false") return word == "true" ? 1 : 0;
  return optional_number(&*column);
}

void Table::reject(const Column& column, std::string_view expected) const {
  const std::string_view text = cell(column);
  const std::string holds = text.empty()                        ? "is empty"
                            : contains(lower_case(text), "nan") ? "is NaN"
                                                                : "holds " + excerpt(text);
  throw BadRow(fmt::format("{} {}, where {} is needed", excerpt(column.name), holds, expected));
}

}  // namespace certinav
