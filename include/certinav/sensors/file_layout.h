#pragma once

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
};

}  // namespace certinav
