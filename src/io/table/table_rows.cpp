// The part of `Table` that walks the rows.

#include <fmt/core.h>

#include <algorithm>

#include "io/ascii.h"
#include "io/input_limits.h"
#include "io/numbers.h"
#include "io/table/table.h"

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

bool Table::read_line() {
  std::optional<std::string_view> picked;
  while (!picked) {
    if (!reader_.next()) return false;
    picked = filter_.pick(reader_.line());
  }
  text_ = *picked;
  line_ = reader_.number();
  if (!is_comment(text_) && ends_within_quotes(text_)) {
    joined_ = text_;
    for (int lines = 1; ends_within_quotes(joined_) && reader_.next(); ++lines) {
      if (lines == kMaxLinesInCell) file_.fail("a quotation mark is never closed", line_);
      joined_.append("\n").append(reader_.line());
    }
    text_ = joined_;
  }
  terminated_ = reader_.terminated();
  return true;
}

bool Table::next_line() {
  if (next_preview_ == preview_.size()) return read_line();
  const Row& row = preview_[next_preview_++];
  text_ = row.text;
  line_ = row.line;
  terminated_ = row.terminated;
  return true;
}

bool Table::next_row() {
  while (next_line()) {
    if (!is_comment(text_)) {
      head_.split(text_, fields_);
      if (!std::ranges::all_of(fields_, is_ruling)) return true;
    }
    ++idle_lines_;
  }
  return false;
}

// A last line with no line end is whole unless its last number is shorter than those above it.
bool Table::last_cell_is_cut() const {
  if (terminated_ || !last_column_used_ || fields_.size() != head_.width) return false;
  std::vector<std::size_t> lengths;
  for (const Fields& row : first_rows_) {
    const bool other_row = row.front().data() != fields_.front().data();
    if (other_row && row.size() == head_.width) lengths.push_back(digits_after_mark(row.back()));
  }
  if (lengths.size() < 3) return false;
  const auto [shortest, longest] = std::ranges::minmax(lengths);
  const std::size_t slack = shortest == longest && lengths.size() >= 20 ? 0 : 2;
  return digits_after_mark(fields_.back()) + slack < shortest;
}

void Table::check_row() const {
  const std::size_t most = std::max(head_.width, head_.names.size());
  const auto extra = fields_.begin() + static_cast<std::ptrdiff_t>(std::min(most, fields_.size()));
  if (fields_.size() < head_.least_width ||
      std::any_of(extra, fields_.end(), [](auto field) { return !field.empty(); })) {
    throw BadRow(fmt::format("the row has {} fields, where the others have {}", fields_.size(),
                             head_.width));
  }
  if (last_cell_is_cut()) throw BadRow("the last number is cut off");
}

bool Table::may_be_cut_off() const {
  if (fields_.size() < head_.least_width || last_cell_is_cut()) return true;
  if (fields_.size() > head_.width || !last_column_used_) return false;
  // What is left of the last cell is the start of a number, or of a time.
  const std::string_view last = fields_.back();
  return !parse_number(last) && last.find_first_not_of("0123456789+-.,:/ eET\"") == last.npos;
}

void Table::for_each_row(const std::function<void()>& read) {
  DamagedRows damaged(file_, options_.skip_bad_rows, !sensor_.empty());
  for (std::size_t rows = 0; next_row(); ++rows) {
    damaged.next_row();
    if (rows == kMaxRecords) {
      file_.fail(fmt::format("there are more than the limit of {} rows; split it", kMaxRecords));
    }
    try {
      check_row();
      read();
    } catch (const BadRow& fault) {
      const bool is_text = count_values(fields_) == 0 && std::ranges::any_of(fields_, is_word);
      if (is_text || is_one_of(lower_case(fields_.front()), "total sum mean average")) {
        file_.tally("skipped, as text among the numbers", line_);
      } else {
        damaged.add(fault.what(), line_, may_be_cut_off());
      }
    }
  }
  damaged.finish();
  if (idle_lines_ > 0) {
    file_.layout.notes.push_back(
        fmt::format("empty rows and comments passed over: {}", idle_lines_));
  }
}

double Table::number(const Column& column) const {
  const auto value = parse_number(cell(column), column.decimal_mark);
  if (!value) reject(column, "a finite number");
  return *value;
}

std::optional<double> Table::optional_number(const Column* column) const {
  if (column == nullptr || is_missing(cell(*column))) return std::nullopt;
  return number(*column);
}

void Table::reject(const Column& column, std::string_view expected) const {
  const std::string_view text = cell(column);
  const std::string holds = text.empty()                        ? "is empty"
                            : contains(lower_case(text), "nan") ? "is NaN"
                                                                : "holds " + excerpt(text);
  throw BadRow(fmt::format("{} {}, where {} is needed", excerpt(column.name), holds, expected));
}

}  // namespace certinav
