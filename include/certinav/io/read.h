#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/trajectory.h"

// Every reader knows a format by its content, and throws `InputError` for a file that it cannot
// read without a guess. An option overrides what the file says; an empty one leaves it to the file.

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

/// Reads a table of gyro and accelerometer readings, into SI units.
ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options = {});

/// Reads a table, an RTKLIB solution, NMEA, UBX or GPX. Epochs without a fix are left out.
GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options = {});

/// Reads certinav's trajectory.csv, a TUM file, or EuRoC ground truth.
Trajectory read_trajectory(const std::filesystem::path& path);

/// Reads the noise densities of a Kalibr, EuRoC or imu_utils YAML file.
ImuNoise read_noise(const std::filesystem::path& path);

/// Reads a list of times, or the time column of a table, as seconds after the epoch of `clock`.
std::vector<double> read_times(const std::filesystem::path& path, const Clock& clock);

}  // namespace certinav
