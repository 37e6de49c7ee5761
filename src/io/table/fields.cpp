#include "io/table/fields.h"

#include <algorithm>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/numbers.h"

namespace certinav {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

// Within quotes, a doubled quote stands for one.
std::size_t closing_quote(std::string_view row, std::size_t opening) {
  std::size_t place = row.find('"', opening + 1);
  while (place != kNowhere && place + 1 < row.size() && row[place + 1] == '"') {
    place = row.find('"', place + 2);
  }
  return place;
}

std::string_view unquoted(std::string_view field) {
  field = trim(field);
  const bool quoted = field.size() >= 2 && (field.front() == '"' || field.front() == '\'') &&
                      field.back() == field.front();
  return quoted ? trim(field.substr(1, field.size() - 2)) : field;
}

void split_unquoted(std::string_view row, char separator, Fields& fields) {
  for (std::size_t end = 0; end != kNowhere; row.remove_prefix(end + 1)) {
    end = row.find(separator);
    const std::string_view field = trim(row.substr(0, end));
    fields.emplace_back(field.data(), field.size());
  }
}

}  // namespace

void split_fields(std::string_view row, char separator, Fields& fields) {
  fields.clear();
  const bool by_blanks = separator == ' ';
  if (by_blanks) row = trim(row);
  if (!by_blanks && !contains(row, "\"") && !contains(row, "'")) {
    return split_unquoted(row, separator, fields);
  }
  while (true) {
    std::size_t end = 0;
    while (end < row.size() && is_blank(row[end]) && (by_blanks || row[end] != separator)) ++end;
    if (end < row.size() && row[end] == '"') end = std::min(closing_quote(row, end), row.size());
    if (by_blanks) {
      while (end < row.size() && !is_blank(row[end])) ++end;
    } else {
      end = row.find(separator, end);
    }
    fields.push_back(unquoted(row.substr(0, end)));
    if (end >= row.size()) return;
    row.remove_prefix(end + 1);
  }
}

Fields split_fields(std::string_view row, char separator) {
  Fields fields;
  split_fields(row, separator, fields);
  return fields;
}

bool ends_within_quotes(std::string_view row) {
  for (std::size_t place = row.find('"'); place != kNowhere; place = row.find('"', place + 1)) {
    if (place > 0 && !contains(",;\t|", row.substr(place - 1, 1))) continue;
    place = closing_quote(row, place);
    if (place == kNowhere) return true;
  }
  return false;
}

bool is_comment(std::string_view line) {
  line = trim(line);
  if (line.empty() || is_digit(line.front())) return false;
  if (line.front() == '"') line.remove_prefix(1);  // a spreadsheet has quoted it
  for (const std::string_view error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
    if (line.starts_with(error)) return false;
  }
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with("```");
}

std::string_view uncommented(std::string_view line) {
  if (!is_comment(line)) return line;
  return trim(line.substr(std::min(line.find_first_not_of("#%/ \t"), line.size())));
}

int count_values(const Fields& fields) {
  return static_cast<int>(std::ranges::count_if(fields, [](std::string_view field) {
    return parse_number(field) || parse_calendar_time(field);
  }));
}

}  // namespace certinav
