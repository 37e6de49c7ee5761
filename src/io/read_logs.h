#pragma once

#include "certinav/error.h"
#include "certinav/io/read.h"
#include "io/input_file.h"

namespace certinav {

/// An IMU table that needs a rate, because it has no time column.
class MissingTimes : public InputError {
 public:
  using InputError::InputError;
};

/// As the public readers, on several threads.
ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options, int threads);
GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options, int threads);

/// As the public readers, for a file that is already open or is held in memory.
ImuLog read_imu(InputFile& file, const ImuReadOptions& options);
GnssLog read_gnss(InputFile& file, const GnssReadOptions& options);

/// Applies the reading options to a log that another reader has made, such as one of ROS bags, and
/// that is taken to hold SI units. Of a column map, only changes of sign and order apply.
void apply_options(ImuLog& log, const ImuReadOptions& options);
void apply_options(GnssLog& log, const GnssReadOptions& options);

}  // namespace certinav
