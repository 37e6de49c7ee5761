#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/table/fields.h"

namespace certinav {

/// What the first lines of a table show of its form.
struct TableHead {
  char separator = ',';
  std::size_t width = 0;               ///< the usual number of fields in a row; zero with no rows
  std::size_t least_width = 0;         ///< less than that where writers leave off empty fields
  std::vector<std::string> names;      ///< with their units; empty with no header
  std::size_t first_row = 0;           ///< the index of the first line after the header
  std::size_t preamble_lines = 0;      ///< titles and comments above the header
  bool date_apart_from_clock = false;  ///< the blank within a date and time is no separator

  void split(std::string_view row, Fields& fields) const;
};

/// Whether a line has enough numbers to be a row of data.
bool looks_like_row(std::string_view line);

TableHead find_head(const std::vector<std::string_view>& lines);

}  // namespace certinav
