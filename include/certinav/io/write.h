#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>

#include "certinav/sensors/aids.h"
#include "certinav/sensors/logs.h"
#include "certinav/smoothing/trajectory.h"

// A file appears whole or not at all. A value that is not finite throws `InputError`, and a failure
// of the file system throws `std::system_error`. Stamps are written to the nanosecond.

namespace certinav {

/// Writes the native table: time,gx,gy,gz,ax,ay,az.
void write_imu(const std::filesystem::path& path, const ImuLog& imu);

/// Writes the native table, with the sigmas and velocities that the log has. Correlations between
/// axes are left out.
void write_gnss(const std::filesystem::path& path, const GnssLog& gnss);

/// These write the native tables time,speed and time,heading_deg and time,height, with a column
/// sigma or sigma_deg if the log has sigmas.
void write_wheel(const std::filesystem::path& path, const AidLog& wheel);
void write_heading(const std::filesystem::path& path, const AidLog& heading);
void write_barometer(const std::filesystem::path& path, const AidLog& barometer);

/// Writes the format that the extension names: .csv, .tum, or for a trajectory with an origin,
/// .geojson or .kml. With a `mounting`, which takes IMU axes to the vehicle's forward, left and up,
/// a .csv file also has the vehicle's roll, pitch and heading.
void write_trajectory(const std::filesystem::path& path, const Trajectory& trajectory,
                      const std::optional<Eigen::Matrix3d>& mounting = {});

}  // namespace certinav
