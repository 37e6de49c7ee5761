#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>
#include <ostream>

#include "atomic_file.h"
#include "certinav/sensors/logs.h"
#include "certinav/smoothing/trajectory.h"

// The formats of certinav/io/write.h on streams, so that several files can be committed together.

namespace certinav {

void write_imu_table(std::ostream& out, const ImuLog& imu);
void write_gnss_table(std::ostream& out, const GnssLog& gnss);

void write_trajectory_table(std::ostream& out, const Trajectory& trajectory,
                            const std::optional<Eigen::Matrix3d>& mounting);
void write_tum(std::ostream& out, const Trajectory& trajectory);

/// These two need an origin.
void write_geojson(std::ostream& out, const Trajectory& trajectory);
void write_kml(std::ostream& out, const Trajectory& trajectory);

/// A trajectory in the format that the extension of `path` names. It refers to the trajectory.
ContentWriter trajectory_writer(const std::filesystem::path& path, const Trajectory& trajectory,
                                const std::optional<Eigen::Matrix3d>& mounting);

}  // namespace certinav
