#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "certinav/sensors/clock.h"

// An option overrides what the file says. An empty one leaves it to the file.

namespace certinav {

enum class TimeUnit { kSeconds, kMilliseconds, kMicroseconds, kNanoseconds };
enum class DateOrder { kDayFirst, kMonthFirst };
enum class GyroUnit { kRadiansPerSecond, kDegreesPerSecond };
enum class AccelUnit { kMetresPerSecondSquared, kStandardGravity };

/// The axes of a table's x, y, z columns, with their sigmas and velocities.
enum class GnssFrame { kEastNorthUp, kNorthEastDown, kEarthCentred };

/// How to read a table whose header does not say it all.
struct TableOptions {
  /// Either a name for each column in turn, as "time,-,gx,gy,gz,ax,ay,az", where "-" skips one; or
  /// corrections to the header, as "time=T,gx=5,gy=-GyrY": a column's name or number (from 1),
  /// with a minus to negate it.
  std::string columns;
  std::optional<TimeUnit> time_unit;
  std::optional<TimeScale> time_scale;
  std::optional<DateOrder> date_order;  ///< for dates such as 01/02/2024
  bool skip_bad_rows = false;  ///< count a damaged row and go on, instead of refusing the file
};

struct ImuReadOptions {
  TableOptions table;
  std::optional<GyroUnit> gyro_unit;
  std::optional<AccelUnit> accel_unit;
  std::optional<double> rate;  ///< Hz; stamps the rows from zero, instead of a time column
  /// The columns hold the angle and the velocity gained since the previous row.
  bool increments = false;
  /// The accelerometer's own file, where the main one has only the gyro. Its readings are
  /// interpolated to the gyro's stamps.
  std::filesystem::path accel_file;
};

struct GnssReadOptions {
  TableOptions table;
  std::optional<GnssFrame> frame;
};

struct AidReadOptions {
  TableOptions table;
  std::string unit;  ///< of a table's readings, such as "km/h", "rad", "hPa" or "ft"
  std::optional<double> wheel_radius;  ///< m; the readings are then a wheel's rate of turn
};

}  // namespace certinav
