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

/// What the outputs tell besides the result.
struct RunNotes {
  std::vector<std::pair<std::string, std::string>> settings;  ///< the options given: name, value
  /// IMU axes to the vehicle's forward, left and up. Adds roll, pitch and heading to the tables.
  std::optional<Eigen::Matrix3d> mounting;
  std::optional<TrajectoryErrors> errors;  ///< against a reference
};

/// The text of summary.json.
std::string summary_json(const SmoothResult& result, const RunNotes& notes = {});

/// Writes the trajectory in each format, summary.json and report.html into `folder`, which is made
/// if need be. The files appear together or not at all, and those of an earlier result that this
/// one lacks are removed. Failures throw as in certinav/io/write.h.
void write_results(const std::filesystem::path& folder, const SmoothResult& result,
                   const RunNotes& notes = {});

}  // namespace certinav
