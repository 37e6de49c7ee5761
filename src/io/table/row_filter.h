#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace certinav {

enum class Sensor { kImu, kGyro, kAccel, kGnss };

/// Picks one table out of a log in which each line starts with the name of its message: ArduPilot's
/// text logs and those of Android's GnssLogger. Any other file passes whole.
class RowFilter {
 public:
  RowFilter() = default;

  /// `text` is the start of the file.
  RowFilter(std::string_view text, Sensor sensor);

  /// The name of the log's format; empty for any other file.
  std::string_view format() const { return format_; }

  /// Whether the gyro and the accelerometer have lines of their own.
  bool has_sensors_apart() const;

  /// The line as a row or the header of the table, unless it belongs to another.
  std::optional<std::string_view> pick(std::string_view line);

 private:
  std::optional<std::string_view> pick_header(std::string_view line);

  std::string_view format_;
  std::string_view message_;
  std::string header_;
};

}  // namespace certinav
