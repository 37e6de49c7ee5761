#pragma once

#include <string_view>

#include "certinav/io/read.h"
#include "io/input_file.h"
#include "io/sensor.h"

// One reader a format. They leave warnings and the layout in the `InputFile`.

namespace certinav {

/// `part` is the whole IMU or one of its sensors.
ImuLog read_imu_table(InputFile& file, const ImuReadOptions& options, Sensor part);
GnssLog read_gnss_table(InputFile& file, const GnssReadOptions& options);
AidLog read_aid_table(InputFile& file, const AidReadOptions& options, Sensor aid);
Trajectory read_trajectory_table(InputFile& file);
/// `lines` gets the number of each time's line.
std::vector<double> read_time_list(InputFile& file, const Clock& clock,
                                   std::vector<std::size_t>* lines = nullptr);
ImuNoise read_noise_yaml(InputFile& file, double imu_rate);

/// Whether a table, which is not consumed, has attitudes as well as positions.
bool has_attitudes(const InputFile& file);

}  // namespace certinav
