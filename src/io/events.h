#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "certinav/sensors/clock.h"

namespace certinav {

/// Moments such as a camera's exposures, in the file's order.
struct Events {
  std::vector<double> times;        ///< s after the epoch of the clock that was given
  std::vector<std::string> labels;  ///< none, or one a time
  std::vector<std::string> warnings;
};

/// Reads a list of times, or a table with a time column, and each row's label: its cell in the
/// column that the header calls a label, a name, a photo or the like, or else in the first column
/// of text.
Events read_events(const std::filesystem::path& path, const Clock& clock);

}  // namespace certinav
