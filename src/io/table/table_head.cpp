#include "io/table/table_head.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/input_limits.h"
#include "io/numbers.h"
#include "io/table/column_names.h"

namespace certinav {
namespace {

using TextLines = std::vector<std::string_view>;
using Names = std::vector<std::string>;

constexpr std::string_view kSeparators = ";\t,| ";  // the first wins a tie
constexpr std::ptrdiff_t kRowsSearchedForSeparator = 30;
constexpr std::size_t kLinesSearchedForHeader = 60;

char find_separator(TextLines rows) {
  // The last rows are the least likely to be titles.
  rows.erase(rows.begin(), rows.end() - std::min(std::ssize(rows), kRowsSearchedForSeparator));
  char best = kSeparators.front();
  std::ptrdiff_t most = 0;
  for (const char separator : kSeparators) {
    std::ptrdiff_t numbers = 0;
    for (const std::string_view row : rows) {
      numbers += std::ranges::count_if(split_fields(row, separator), [](std::string_view field) {
        return parse_number(field).has_value();
      });
    }
    if (numbers <= most) continue;
    most = numbers;
    best = separator;
  }
  return best;
}

bool is_date_then_clock(std::string_view first, std::string_view second) {
  return contains(second, ":") && !contains(first, ":") && parse_calendar_time(first);
}

void measure_widths(const TextLines& rows, TableHead& head) {
  std::map<std::size_t, std::size_t> counts;
  Fields fields;
  for (const std::string_view row : rows) {
    head.split(row, fields);
    if (count_values(fields) > 0) ++counts[fields.size()];
  }
  std::size_t most = 0;
  for (const auto& [width, count] : counts) {
    if (count >= most) std::tie(most, head.width) = std::pair(count, width);
  }
  head.least_width = head.width;
  if (head.separator == ' ') return;
  for (const auto& [width, count] : counts) {
    if (count >= 3 && 10 * count >= most) head.least_width = std::min(head.least_width, width);
  }
}

std::size_t first_full_row(const TextLines& lines, const TableHead& head) {
  Fields fields;
  const auto is_full = [&](std::string_view line) {
    if (!looks_like_row(line)) return false;
    head.split(line, fields);
    const int values = count_values(fields);
    const auto words = std::ssize(fields) - values - std::ranges::count_if(fields, is_missing);
    return values > 0 && values >= std::min<std::ptrdiff_t>(words, 3) &&
           fields.size() >= head.least_width;
  };
  return std::ranges::find_if(lines, is_full) - lines.begin();
}

// In a header that is separated by blanks, "time (s)" is one name.
Names split_names(std::string_view line, char separator) {
  Names names;
  bool in_brackets = false;
  for (const std::string_view field : split_fields(line, separator)) {
    const bool opens = field.starts_with('(') || field.starts_with('[');
    if (separator == ' ' && !names.empty() && (opens || in_brackets)) {
      names.back().append(" ").append(field);
      in_brackets = field.find_first_of(")]") == std::string_view::npos;
    } else {
      names.emplace_back(field);
    }
  }
  return names;
}

// Names of several words, set out in columns with two or more spaces between them.
Names split_aligned_names(std::string_view line) {
  std::string tabbed(trim(line));
  for (std::size_t at = tabbed.find("  "); at != std::string::npos; at = tabbed.find("  ", at)) {
    tabbed[at] = '\t';
  }
  Names names = split_names(tabbed, '\t');
  std::erase(names, "");
  return names;
}

int count_known(const Names& names) {
  return static_cast<int>(std::ranges::count_if(names, [](const std::string& name) {
    return understand_name(name).quantity != Quantity::kNone;
  }));
}

// Whether there is a name for each field, leaving aside empty ones at the end.
bool fits(const Names& names, std::size_t width) {
  const auto last = std::find_if(names.rbegin(), names.rend(), [](auto& n) { return !n.empty(); });
  const auto named = static_cast<std::size_t>(names.rend() - last);
  return named > 0 && named <= width && width <= names.size() + 1;
}

struct Candidate {
  Names names;
  std::size_t line = 0;
  int score = 0;
};

// A line is the header if it is as wide as the rows, or if several of its names are known.
void consider(Names names, std::size_t line, bool comment, std::size_t width, Candidate& best) {
  if (names.size() > kMaxColumns || (names.size() < 3 && !fits(names, width))) return;
  const int known = count_known(names);
  const bool fitting = fits(names, width) && (known >= 2 || names.size() == width);
  if (known < 3 && (!fitting || (comment && known < 2 && width > 1))) return;
  const int score = 1 + 2 * known + (fitting ? 5 : 0) + (names.size() == width ? 1 : 0);
  if (score > best.score) best = {std::move(names), line, score};
}

Candidate find_header(const TextLines& lines, std::size_t end, const TableHead& head) {
  Candidate best;
  for (std::size_t k = end; k-- > end - std::min(end, kLinesSearchedForHeader);) {
    const std::string_view line = uncommented(lines[k]);
    const bool comment = is_comment(lines[k]);
    consider(split_names(line, head.separator), k, comment, head.width, best);
    for (const char separator : kSeparators) {
      if (separator == head.separator || !contains(line, {&separator, 1})) continue;
      consider(split_names(line, separator), k, comment, head.width, best);
    }
    if (contains(line, "  ")) consider(split_aligned_names(line), k, comment, head.width, best);
  }
  return best;
}

// A title row, such as a list of calibration figures, can pass for the first row.
Candidate find_late_header(const TextLines& lines, const TableHead& head) {
  constexpr std::size_t kMostTitleRows = 10;
  Candidate best;
  for (std::size_t k = head.first_row; k < std::min(lines.size(), head.first_row + kMostTitleRows);
       ++k) {
    if (looks_like_row(lines[k]) || is_comment(lines[k])) continue;
    Names names = split_names(lines[k], head.separator);
    if (names.size() <= kMaxColumns && count_known(names) >= 3)
      consider(std::move(names), k, false, head.width, best);
  }
  return best;
}

// Under "Gyro,,,Accel,," the names x, y, z come twice, and need the line above.
void add_group_names(const Fields& groups, Names& names) {
  std::multiset<std::string> all(names.begin(), names.end());
  std::string_view group;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (k < groups.size() && !groups[k].empty()) group = groups[k];
    if (group.empty() || names[k].empty() || all.count(names[k]) == 1) continue;
    names[k] = std::string(group) + " " + names[k];
  }
}

bool add_units(const Fields& units, bool by_blanks, Names& names) {
  if (count_values(units) > 0 || std::ranges::none_of(units, is_unit)) return false;
  if (by_blanks && units.size() != names.size()) return false;  // which has none is not known
  for (std::size_t k = 0; k < std::min(units.size(), names.size()); ++k) {
    if (squeeze(units[k]).empty()) continue;
    const bool bracketed = contains("([", units[k].substr(0, 1));
    names[k].append(bracketed ? " " : " (").append(units[k]).append(bracketed ? "" : ")");
  }
  return true;
}

void read_header(const TextLines& lines, TableHead& head) {
  head.first_row = first_full_row(lines, head);
  Candidate header = find_header(lines, head.first_row, head);
  if (header.names.empty()) header = find_late_header(lines, head);
  head.preamble_lines = header.names.empty() ? head.first_row : header.line;
  if (header.names.empty()) return;
  head.names = std::move(header.names);
  head.first_row = header.line + 1;
  const auto fields_of = [&](std::size_t k) {
    return split_fields(uncommented(lines[k]), head.separator);
  };
  if (header.line > 0) add_group_names(fields_of(header.line - 1), head.names);
  if (head.first_row < lines.size() &&
      add_units(fields_of(head.first_row), head.separator == ' ', head.names)) {
    ++head.first_row;
  }
}

}  // namespace

void TableHead::split(std::string_view row, Fields& fields) const {
  if (const std::size_t remark = row.find('#'); remark != std::string_view::npos && remark > 0) {
    const bool follows_field = is_blank(row[remark - 1]) && !contains(row, "\"");
    if (follows_field && row.substr(remark + 1, 1) == " ") row = row.substr(0, remark);
  }
  split_fields(row, separator, fields);
  for (std::size_t k = 0; date_apart_from_clock && k + 1 < fields.size(); ++k) {
    if (!is_date_then_clock(fields[k], fields[k + 1])) continue;
    fields[k] = {fields[k].data(), fields[k + 1].data() + fields[k + 1].size()};
    fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(k) + 1);
    return;
  }
}

bool looks_like_row(std::string_view line) {
  const auto digits = std::ranges::count_if(line, is_digit);
  if (digits == 0 || is_comment(line)) return false;
  if (3 * digits >= std::ranges::count_if(line, is_letter)) return true;
  const auto is_number = [](std::string_view field) { return parse_number(field).has_value(); };
  return std::ranges::count_if(split_words(line, ",;\t|"), is_number) >= 3;  // beside long remarks
}

TableHead find_head(const TextLines& lines) {
  TextLines rows;
  std::ranges::copy_if(lines, std::back_inserter(rows), looks_like_row);
  TableHead head;
  head.separator = find_separator(rows);
  measure_widths(rows, head);
  read_header(lines, head);
  if (head.separator == ' ' && head.names.size() < head.width) {
    head.date_apart_from_clock = true;
    const std::size_t width = head.width;
    measure_widths(rows, head);
    head.date_apart_from_clock = head.width < width;
    if (head.date_apart_from_clock) read_header(lines, head);
  }
  return head;
}

}  // namespace certinav
