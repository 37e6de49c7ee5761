// An estimate in progress: the data, what has been decided about it, and the problem that follows.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "certinav/smoothing/options.h"
#include "certinav/smoothing/result.h"
#include "checks/imu_faults.h"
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
  Reading mean_reading = Reading::Zero();
  std::array<Strain, 2> strain;
  std::optional<Stillness> rest;

  bool shocked() const { return strain[kGyro].shock > 0 || strain[kAccel].shock > 0; }
};

constexpr double kMomentReach =
    0.04;  ///< s on each side over which a moment's readings are averaged

/// The IMU's view of the moment of a fix.
struct FixMoment {
  Bridge bridge;
  Eigen::Vector2d bridge_variances = Eigen::Vector2d::Zero();  ///< of position and velocity
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();              ///< IMU axes, rad/s
  Eigen::Vector3d force = Eigen::Vector3d::Zero();             ///< IMU axes, m/s^2
};

/// The places of the numbers that hold for a whole log.
namespace constant {
constexpr int kTimeOffset = 0;
constexpr int kVelocityLag = 1;
constexpr int kClockRate = 2;  ///< how fast the time offset grows
constexpr int kLeverArm = 3;
constexpr int kGravity = 6;
constexpr int kGyroMatrix = 7;    ///< all nine entries, column by column
constexpr int kAccelMatrix = 16;  ///< the upper triangle: being symmetric, it defines the axes
constexpr int kCount = 22;
}  // namespace constant

using Constants = Eigen::Matrix<double, constant::kCount, 1>;

/// The keyframes as they were before the edges were joined.
struct Thinned {
  std::vector<std::size_t> kept;  ///< the index among them of each keyframe that stayed
  std::vector<double> times;
  std::vector<EdgeData> edges;
};

struct Estimate {
  const SmoothOptions& options;
  ImuLog imu;  ///< on its own clock
  Observations gnss = {};
  std::vector<ImuFault> faults = {};
  std::vector<double> times = {};  ///< of the keyframes
  std::vector<EdgeData> edges = {};
  std::optional<Thinned> thinned = {};
  std::vector<FixMoment> moments = {};  ///< one a fix
  NoiseModel noise = {};
  Calibration calibration = {};
  bool offset_hidden = false;  ///< the motion was found not to show the time offset
  double mended_offset = 0;    ///< s that a mended clock mistake has already added to the samples
  double velocity_lag = 0;     ///< s by which the fixes' velocities trail their positions
  double gravity = 0;          ///< m/s^2, where it is not taken from the Earth's model
  Constants corrections = Constants::Zero();  ///< what calibration has added to each constant
  Constants constant_sigmas =
      Constants::Zero();  ///< the prior's; zero for one that is not estimated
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

inline double middle_time(const Estimate& estimate) {
  return (estimate.times.front() + estimate.times.back()) / 2;
}

Reading mean_reading(const Estimate& estimate);

/// The squared density of the error in acceleration during an edge, the tilt's share included.
double wander_of(const Estimate& estimate, std::size_t edge);

/// About how fast a keyframe's attitude, velocity and position change, as a tangent vector.
Vector9d keyframe_rates(const Estimate& estimate, std::size_t keyframe);

/// Calls `task` for every edge, on several threads.
void for_each_edge(const Estimate& estimate, const std::function<void(std::size_t)>& task);

}  // namespace certinav
