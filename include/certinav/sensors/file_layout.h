#pragma once

#include <optional>
#include <string>
#include <vector>

namespace certinav {

/// What a reader understood of a file.
struct FileLayout {
  struct Column {
    std::string role;  ///< such as "gx"
    std::string name;  ///< as the file has it
    std::string unit;
  };
  std::string format;
  std::vector<Column> columns;
  std::vector<std::string> notes;  ///< what was passed over with no loss, such as comments
  /// For a log whose clock counts from the logger's start, where the file also has dates: the UTC
  /// time, in s from 1970, at which that clock read zero.
  std::optional<double> boot_time = {};
  bool time_unit_given = false;  ///< by the user, so a check may doubt it but not change it
};

}  // namespace certinav
