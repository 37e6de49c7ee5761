#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "certinav/io/read_options.h"
#include "certinav/sensors/aids.h"
#include "certinav/sensors/logs.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/trajectory.h"

// Every reader knows a format by its content, and throws `InputError` for a file that it cannot
// read without a guess. Any file may be compressed with gzip. A log may also be a zip archive or a
// folder that holds it.

namespace certinav {

/// Reads gyro and accelerometer readings into SI units: from a table, an ArduPilot or GnssLogger
/// log, UBX, or KITTI's oxts folder.
ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options = {});

/// Reads any of those, an RTKLIB solution, NMEA or GPX. Epochs without a fix are left out.
GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options = {});

/// Reads forward speeds from a table or UBX.
AidLog read_wheel(const std::filesystem::path& path, const AidReadOptions& options = {});

/// Reads a second antenna's headings from a table, NMEA, UBX or an ArduPilot log.
AidLog read_heading(const std::filesystem::path& path, const AidReadOptions& options = {});

/// Reads heights or pressures from a table, or an ArduPilot or GnssLogger log. A pressure becomes
/// its height in the standard atmosphere.
AidLog read_barometer(const std::filesystem::path& path, const AidReadOptions& options = {});

// The forms below that take `warnings` append what was skipped or assumed.

/// Reads certinav's trajectory.csv, a TUM file, or EuRoC ground truth.
Trajectory read_trajectory(const std::filesystem::path& path);
Trajectory read_trajectory(const std::filesystem::path& path, std::vector<std::string>& warnings);

/// Reads the noise in a YAML file of Kalibr, EuRoC, ORB-SLAM3, imu_utils or VINS. The figures of
/// the last two are per sample: they become densities at `imu_rate` in Hz, and with no rate, or
/// one of zero, they stay as written.
ImuNoise read_noise(const std::filesystem::path& path);
ImuNoise read_noise(const std::filesystem::path& path, double imu_rate,
                    std::vector<std::string>& warnings);

/// Reads a list of times, or the time column of a table, as seconds after the epoch of `clock`.
/// Their order and their repeats are kept.
std::vector<double> read_times(const std::filesystem::path& path, const Clock& clock);
std::vector<double> read_times(const std::filesystem::path& path, const Clock& clock,
                               std::vector<std::string>& warnings);

}  // namespace certinav
