#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "certinav/report/errors.h"
#include "certinav/smoothing/result.h"

namespace certinav {

/// Where a camera or a scanner sits on the IMU.
struct SensorMount {
  Eigen::Vector3d offset = Eigen::Vector3d::Zero();         ///< its origin in IMU axes, m
  Eigen::Matrix3d boresight = Eigen::Matrix3d::Identity();  ///< its axes to the IMU's
};

/// What the outputs tell besides the result.
struct RunNotes {
  std::vector<std::pair<std::string, std::string>> settings;  ///< the options given: name, value
  /// IMU axes to the vehicle's forward, left and up. Adds roll, pitch and heading to the tables.
  /// When empty, the result's own is used, if it was estimated.
  std::optional<Eigen::Matrix3d> mounting;
  std::optional<TrajectoryErrors> errors;  ///< against a reference
  std::string source = {};                 ///< the log's file or name, for the report's title
  std::string working_directory = {};      ///< from which the relative paths in `settings` start
  std::optional<double> boot_time = {};    ///< from the GNSS log's `FileLayout`, for the dates
  /// Adds UTM columns: of zone 1 to 60 north, -1 to -60 south, or with zero the origin's zone.
  std::optional<int> utm_zone = {};
  std::optional<SensorMount> sensor = {};  ///< adds the files of its poses
  std::vector<std::string> labels = {};    ///< none, or one for each resampled point
  /// The trajectory at each IMU sample. Adds the SBET and its accuracy file.
  std::optional<Trajectory> at_imu_rate = {};
};

/// The text of summary.json.
std::string summary_json(const SmoothResult& result, const RunNotes& notes = {});

/// Writes the trajectory in each format, summary.json and report.html into `folder`, which is made
/// if need be. The files appear together or not at all, and those that an earlier summary.json
/// lists and this result lacks are removed, unless they were changed since. Failures throw as in
/// certinav/io/write.h.
void write_results(const std::filesystem::path& folder, const SmoothResult& result,
                   const RunNotes& notes = {});

}  // namespace certinav
