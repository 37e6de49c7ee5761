#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "certinav/smoothing/trajectory.h"

namespace certinav {

/// The estimate less the reference at one time, along the estimate's local axes.
struct PointError {
  double time = 0;                                     ///< s after the estimate's epoch
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< m
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  ///< m/s; zero if the reference has none
  Eigen::Vector3d attitude = Eigen::Vector3d::Zero();  ///< rad: Log(R_estimate R_reference')
};

/// Of the lengths of the errors.
struct ErrorStatistics {
  double mean = 0;
  double rms = 0;
  double max = 0;
};

struct TrajectoryErrors {
  std::vector<PointError> points;
  ErrorStatistics position;                 ///< m
  std::optional<ErrorStatistics> velocity;  ///< m/s; set when both trajectories have velocities
  ErrorStatistics attitude;                 ///< rad
  bool has_attitude = true;  ///< if false, the reference has none and those errors are zero
};

/// The errors at each point of `estimate` that `reference` covers, with no alignment. The reference
/// is interpolated, but not across its gaps. Where both have an origin, it is first moved to the
/// estimate's frame. Throws `InputError` when it covers no point.
TrajectoryErrors compare(const Trajectory& estimate, const Trajectory& reference);

}  // namespace certinav
