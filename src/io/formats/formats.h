#pragma once

#include <string_view>

#include "certinav/io/read.h"
#include "io/input_file.h"
#include "io/table/row_filter.h"

// One reader a format. They leave warnings and the layout in the `InputFile`.

namespace certinav {

/// `part` is the whole IMU or one of its sensors.
ImuLog read_imu_table(InputFile& file, const ImuReadOptions& options, Sensor part);
GnssLog read_gnss_table(InputFile& file, const GnssReadOptions& options);
Trajectory read_trajectory_table(InputFile& file);
/// `lines` gets the number of each time's line.
std::vector<double> read_time_list(InputFile& file, const Clock& clock,
                                   std::vector<std::size_t>* lines = nullptr);
ImuNoise read_noise_yaml(InputFile& file);

/// `text` is the decoded start of a file, and `bytes` is the same as it is stored.
bool is_rtklib(std::string_view text);
bool is_nmea(std::string_view text);
bool is_gpx(std::string_view text);
bool has_ubx_fix(std::string_view bytes);
bool is_ubx(std::string_view bytes);

GnssLog read_rtklib(InputFile& file, bool skip_bad_rows);
GnssLog read_nmea(InputFile& file);
GnssLog read_gpx(InputFile& file);
GnssLog read_ubx(InputFile& file);

}  // namespace certinav
