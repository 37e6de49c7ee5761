#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "atomic_file.h"
#include "certinav/sensors/logs.h"
#include "certinav/smoothing/result.h"

// The formats of certinav/io/write.h on streams, so that several files can be committed together.

namespace certinav {

void write_imu_table(std::ostream& out, const ImuLog& imu);
void write_gnss_table(std::ostream& out, const GnssLog& gnss);

/// What a trajectory's files tell besides its points. Each format takes what it has a place for.
struct TrajectoryExtras {
  std::optional<Eigen::Matrix3d> mounting = {};  ///< adds roll, pitch and heading
  std::optional<int> utm_zone = {};              ///< as `UtmGrid` takes it; adds its columns
  std::span<const std::string> labels = {};      ///< none, or one a point
  std::vector<Interval> sessions = {};
  std::optional<double> boot_time = {};  ///< as in `FileLayout`; dates a log that has none
  /// The points are a camera's or a scanner's poses: they have omega, phi and kappa, and no sigmas
  /// of velocity or bias.
  bool of_sensor = false;
};

void write_trajectory_table(std::ostream& out, const Trajectory& trajectory,
                            const TrajectoryExtras& extras);
void write_tum(std::ostream& out, const Trajectory& trajectory);

/// These two need an origin.
void write_geojson(std::ostream& out, const Trajectory& trajectory, const TrajectoryExtras& extras);
void write_kml(std::ostream& out, const Trajectory& trajectory, const TrajectoryExtras& extras);

/// A trajectory in the format that the extension of `path` names. It refers to the trajectory.
ContentWriter trajectory_writer(const std::filesystem::path& path, const Trajectory& trajectory,
                                const TrajectoryExtras& extras);

}  // namespace certinav
