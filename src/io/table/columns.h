#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/table/column_names.h"

namespace certinav {

struct Column {
  std::size_t index = 0;  ///< from zero
  std::string name;       ///< as the header has it, or "column 3"
  Meaning meaning;
  double sign = 1;
  bool mapped = false;             ///< the user said what it holds
  std::optional<double> no_value;  ///< what its writer puts for a value that it lacks

  // What the first rows show.
  char decimal_mark = '.';
  std::string first_cell;  ///< the first that is not missing, if any

  /// What takes a cell to SI, where a column with no unit is in `assumed`.
  double scale(double assumed = 1) const {
    return sign * (meaning.unit ? meaning.unit->scale : assumed);
  }
};

/// Gives the columns the meanings in a column map, as `TableOptions::columns` describes it.
/// Throws `InputError` with the cause alone.
void apply_column_map(std::string_view map, std::vector<Column>& columns);

/// Whether a map names every column in turn, and so needs no header.
bool is_list_of_names(std::string_view map);

/// The columns' names, for a message.
std::string list_names(const std::vector<Column>& columns);

}  // namespace certinav
