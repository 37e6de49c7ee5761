#pragma once

#include "certinav/error.h"
#include "certinav/io/read.h"
#include "io/input_file.h"
#include "io/sensor.h"

namespace certinav {

/// An IMU table that needs a rate, because it has no time column.
class MissingTimes : public InputError {
 public:
  using InputError::InputError;
};

/// As the public readers, on several threads.
ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options, int threads);
GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options, int threads);

/// As the public reader of one of `kAidSensors`.
AidLog read_aid(const std::filesystem::path& path, const AidReadOptions& options, Sensor aid);

/// As the public readers, for a file that is already open or is held in memory.
ImuLog read_imu(InputFile& file, const ImuReadOptions& options);
GnssLog read_gnss(InputFile& file, const GnssReadOptions& options);
AidLog read_aid(InputFile& file, const AidReadOptions& options, Sensor aid);

/// Opens the file at `path` or, in a folder or a zip archive, the one that holds the sensor.
InputFile open_log(const std::filesystem::path& path, Sensor sensor);

/// Whether a file or folder is of a kind that can hold both the IMU and the fixes under one name.
/// A pipe, which cannot be looked into, is not.
bool holds_several_sensors(const std::filesystem::path& path);

/// Applies the reading options to a log that another reader has made, such as one of ROS bags, and
/// that is taken to hold SI units. Of a column map, only changes of sign and order apply.
void apply_options(ImuLog& log, const ImuReadOptions& options);
void apply_options(GnssLog& log, const GnssReadOptions& options);
void apply_options(AidLog& log, const AidReadOptions& options, Sensor aid);

}  // namespace certinav
