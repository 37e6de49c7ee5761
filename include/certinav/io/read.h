#pragma once

#include <filesystem>
#include <vector>

#include "certinav/io/read_options.h"
#include "certinav/sensors/logs.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/trajectory.h"

// Every reader knows a format by its content, and throws `InputError` for a file that it cannot
// read without a guess.

namespace certinav {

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
