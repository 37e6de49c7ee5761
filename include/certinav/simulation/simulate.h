#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <vector>

#include "certinav/sensors/aids.h"
#include "certinav/sensors/logs.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/result.h"
#include "certinav/smoothing/trajectory.h"

namespace certinav {

/// How the vehicle moves. Its axes are forward, left and up.
enum class Scenario {
  kDrive,   ///< a car in town, with turns, hills and stops; the seed picks the route
  kFlight,  ///< a multirotor that weaves, climbs and yaws; the seed picks the path
  kRest,    ///< standing still
  kSick,    ///< 2 m/s forward while turning at (30, -30, 0) deg/s
  kLoop     ///< 2 m/s forward while turning at (0, -30, 0) deg/s
};

struct SimulatedImu {
  double rate = 100;  ///< Hz
  ImuGrade grade = ImuGrade::kConsumer;
  ImuNoise noise;            ///< what is left empty comes from the grade; zero is no noise
  Bias bias = Bias::Zero();  ///< at the start, from where it walks
  Eigen::Matrix3d mounting = Eigen::Matrix3d::Identity();  ///< IMU axes to the vehicle's
  /// Seconds to add to the IMU's stamps to put them on the GNSS clock: the lag of the fixes.
  double time_offset = 0;
  std::vector<Interval> gaps;  ///< no samples are given strictly inside these, on the GNSS clock
};

struct SimulatedGnss {
  double rate = 1;               ///< Hz
  double position_sigma = 0.05;  ///< m, on each axis; zero is no noise
  double velocity_sigma = 0.05;  ///< m/s, on each axis; zero is no noise
  bool positions_only = false;
  /// Seconds over which the position error stays alike (first-order Gauss-Markov); zero is white.
  double correlation_time = 0;
  Eigen::Vector3d lever_arm = Eigen::Vector3d::Zero();  ///< the antenna in IMU axes, m
  int outliers = 0;               ///< how many fixes are moved, with their sigmas unchanged
  double smallest_outlier = 3;    ///< m
  double largest_outlier = 15;    ///< m
  std::vector<Interval> outages;  ///< no fixes are given strictly inside these
  /// With a correlation time: the share of the position's variance that is slow. The rest is white.
  double slow_share = 1;
  std::vector<Interval> frozen = {};  ///< the receiver repeats its last fix within these
  double last_known = 0;              ///< s at the start for which it gives a place 20 km away
  double rounding = 0;  ///< the step of the horizontal coordinates: m, or degrees with an origin
  /// RTK is float within these: the error is of about `float_sigma`, and changes smoothly.
  std::vector<Interval> floating = {};
  double float_sigma = 0.4;   ///< m
  bool float_flagged = true;  ///< the fixes state that sigma
  double velocity_lag = 0;    ///< s by which the velocities are late
  double velocity_scale = 1;
};

/// A sensor with no sigma is not simulated. Each reads ten times a second.
struct SimulatedAids {
  std::optional<double> wheel_sigma = {};  ///< m/s
  double wheel_scale = 1;
  double wheel_lag = 0;                                 ///< s
  std::optional<double> heading_sigma = {};             ///< rad
  Eigen::Vector3d baseline = Eigen::Vector3d::UnitX();  ///< IMU axes
  /// m. The offset starts anywhere within 100 m, and walks by 1 m in ten minutes.
  std::optional<double> barometer_sigma = {};
};

struct SimulateOptions {
  Scenario scenario = Scenario::kDrive;
  double duration = 60;  ///< s
  std::uint64_t seed = 1;
  SimulatedImu imu;
  SimulatedGnss gnss;
  /// Latitude, longitude (degrees) and ellipsoidal height (m) of the start. When set, the fixes are
  /// geodetic, and the IMU feels normal gravity and the Earth's rotation.
  std::optional<Eigen::Vector3d> origin;
  double gravity = 9.81;             ///< m/s^2 on the flat still Earth, used without an origin
  std::optional<double> truth_rate;  ///< Hz; the GNSS rate when empty
  double creep = 0;                  ///< m/s at which a vehicle at rest moves straight ahead
  SimulatedAids aids = {};
};

struct Simulation {
  ImuLog imu;
  GnssLog gnss;
  Trajectory truth;  ///< of the IMU, on the GNSS clock from time zero, outages included
  std::vector<double> outlier_times;
  Aids aids = {};
};

/// Makes logs whose truth is known. The same options give the same logs on every platform, up to
/// the rounding of its sines and logarithms. Bad options throw `InputError`.
Simulation simulate(const SimulateOptions& options = {});

}  // namespace certinav
