// An estimate in progress: the data, what has been decided about it, and the problem that follows.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "certinav/smoothing/options.h"
#include "certinav/smoothing/result.h"
#include "factors/bridge.h"
#include "factors/problem.h"
#include "sensors/integrator.h"
#include "smoothing/noise_model.h"
#include "smoothing/observations.h"

namespace certinav {

/// How far a vehicle at rest may still move during an edge.
struct Stillness {
  double speed = 0;  ///< m/s
  double turn = 0;   ///< rad
};

/// What is known of an edge besides its entry in the problem.
struct EdgeData {
  /// It owns the fixes from `first_fix` up to `end_fix`: those after its first keyframe and up to
  /// its second. The first edge also owns the log's first fix.
  std::size_t first_fix = 0;
  std::size_t end_fix = 0;
  UnitCovariance unit_covariance;
  std::array<Strain, 2> strain;
  std::optional<Stillness> rest;
};

/// The IMU's view of the moment of a fix.
struct FixMoment {
  Bridge bridge;
  Eigen::Vector2d bridge_variances = Eigen::Vector2d::Zero();  ///< of position and velocity
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();              ///< IMU axes, rad/s
  Eigen::Vector3d force = Eigen::Vector3d::Zero();             ///< IMU axes, m/s^2
};

struct Estimate {
  const SmoothOptions& options;
  ImuLog imu;  ///< on its own clock
  Observations gnss = {};
  std::vector<double> times = {};  ///< of the keyframes
  std::vector<EdgeData> edges = {};
  std::vector<FixMoment> moments = {};  ///< one a fix
  NoiseModel noise = {};
  Calibration calibration = {};
  double mended_offset = 0;  ///< s that a mended clock mistake has already added to the samples
  double velocity_lag = 0;   ///< s by which the fixes' velocities trail their positions
  double gravity = 0;        ///< m/s^2, where it is not taken from the Earth's model
  Problem problem = {};
  State state = {};
  std::string_view stage = "estimating";
  double share = 0;  ///< of that stage
};

/// Calls the progress callback, which may throw.
void report_progress(const Estimate& estimate);

/// The index of the fix that is at a keyframe's own time, if there is one.
std::optional<std::size_t> fix_at(const Estimate& estimate, std::size_t keyframe);

/// The direction against gravity during an edge.
inline Eigen::Vector3d up_of(const Edge& edge) { return -edge.earth.velocity.normalized(); }

/// Calls `task` for every edge, on several threads if the log is long enough to gain by it.
void for_each_edge(const Estimate& estimate, const std::function<void(std::size_t)>& task);

}  // namespace certinav
