#include "io/table/columns.h"

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/ascii.h"
#include "io/numbers.h"
#include "io/table/fields.h"

namespace certinav {
namespace {

bool take_minus(std::string_view& text) {
  const bool minus = text.starts_with('-');
  if (minus) text = trim(text.substr(1));
  return minus;
}

bool same_role(const Meaning& a, const Meaning& b) {
  return a.quantity != Quantity::kNone && a.quantity == b.quantity && a.component == b.component;
}

Meaning role_named(std::string_view name) {
  Meaning role = understand_name(name);
  if (role.quantity == Quantity::kNone) {
    throw InputError(fmt::format(
        "{} is not a known kind of column; use time, gx, ax, lat, lon, height, x, sx, vx, speed, "
        "heading, pressure and the like, or - to skip one",
        excerpt(name)));
  }
  if (!role.unit && !role.unit_text.empty()) {
    throw InputError(fmt::format("the unit of {} is not known", excerpt(name)));
  }
  return role;
}

const Column& column_named(std::string_view name, const std::vector<Column>& columns) {
  if (const auto number = parse_integer(name, 1, static_cast<int>(columns.size()))) {
    return columns[*number - 1];
  }
  const Column* best = nullptr;
  int best_likeness = 0;
  const Meaning role = understand_name(name);
  for (const Column& column : columns) {
    const int likeness = column.name == name                                            ? 4
                         : lower_case(column.name) == lower_case(name)                  ? 3
                         : lower_case(column.name).starts_with(lower_case(name) + " (") ? 2
                         : same_role(column.meaning, role)                              ? 1
                                                                                        : 0;
    const bool better_match =
        likeness == 1 && best_likeness == 1 && column.meaning.rank < best->meaning.rank;
    if (likeness <= best_likeness && !better_match) continue;
    best = &column;
    best_likeness = likeness;
  }
  if (best != nullptr) return *best;
  throw InputError(
      fmt::format("there is no column {}; the columns are {}", excerpt(name), list_names(columns)));
}

// The column keeps what its own name says of its unit and time scale.
Column with_role(Column column, Meaning role, bool negated) {
  const Meaning& own = column.meaning;
  const bool alike = own.dimension == role.dimension;
  if (!role.unit) role.unit = alike ? own.unit : find_unit(role.dimension, squeeze(own.unit_text));
  if (role.quantity == Quantity::kTime && alike) role.quantity = own.quantity;
  column.meaning = std::move(role);
  column.sign = negated ? -1 : 1;
  column.mapped = true;
  return column;
}

void name_in_turn(const Fields& names, std::vector<Column>& columns) {
  if (names.size() > columns.size()) {
    throw InputError(
        fmt::format("it names {} columns, but the rows have {}", names.size(), columns.size()));
  }
  for (Column& column : columns) {
    std::string_view name = column.index < names.size() ? names[column.index] : "";
    const bool negated = take_minus(name);
    if (name.empty() || name == "_" || name == "skip") {
      column.meaning = {};
    } else {
      column = with_role(column, role_named(name), negated);
    }
  }
}

void correct_header(const Fields& entries, std::vector<Column>& columns) {
  const std::vector<Column> original = columns;
  for (const std::string_view entry : entries) {
    const std::size_t equals = entry.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(fmt::format("{} is not of the form time=NAME", excerpt(entry)));
    }
    const Meaning role = role_named(trim(entry.substr(0, equals)));
    std::string_view source = trim(entry.substr(equals + 1));
    const bool negated = take_minus(source);
    for (Column& column : columns) {
      if (same_role(column.meaning, role)) column.meaning = {};
    }
    if (source.empty()) continue;
    const Column& column = column_named(source, original);
    columns[column.index].meaning = {};
    columns.push_back(with_role(column, role, negated));
  }
}

}  // namespace

bool is_list_of_names(std::string_view map) { return !map.empty() && !contains(map, "="); }

void apply_column_map(std::string_view map, std::vector<Column>& columns) {
  if (map.empty()) return;
  const Fields entries = split_fields(map, ',');
  if (is_list_of_names(map)) {
    name_in_turn(entries, columns);
  } else {
    correct_header(entries, columns);
  }
}

std::string list_names(const std::vector<Column>& columns) {
  constexpr std::size_t kMostNames = 24;
  std::string list;
  for (std::size_t k = 0; k < columns.size() && columns[k].index == k; ++k) {
    if (k == kMostNames) return list + ", ...";
    list += (k == 0 ? "" : ", ") + excerpt(columns[k].name);
  }
  return list;
}

}  // namespace certinav
