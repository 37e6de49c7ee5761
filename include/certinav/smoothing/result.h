#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/trajectory.h"

namespace certinav {

enum class Status { kCertified, kNotCertified, kSkipped };

/// A stretch of the log, in seconds after the trajectory's epoch.
struct Interval {
  double start = 0;
  double end = 0;
};

/// No trajectory, of any attitude, velocity and position, whose biases stay within these radii of
/// the answer's has a lower exact cost. With radii of zero, the proof is of the linearised cost.
struct ProofReach {
  double gyro_bias = 0;   ///< rad/s
  double accel_bias = 0;  ///< m/s^2
};

struct Certificate {
  /// `kCertified` when the independent check shows cost - lower_bound <= 1e-6 max(1, cost).
  Status status = Status::kSkipped;
  double cost = 0;          ///< the sum of squared whitened residuals
  double lower_bound = 0;   ///< no trajectory costs less
  double relative_gap = 0;  ///< (cost - lower_bound) / max(1, cost)
  bool timed_out = false;
  /// When the whole problem keeps a gap: the strongest statement that was proven, if any.
  std::string weaker_statement;
  /// When empty, the proof is of one fixed cost, which is linearised in the bias.
  std::optional<ProofReach> reach = {};
};

/// The best distinct minimum that the search found besides the answer.
struct Rival {
  double margin = 0;                                    ///< its cost less the answer's
  double heading_difference = 0;                        ///< from the answer's, RMS rad
  Eigen::Vector3d gyro_bias = Eigen::Vector3d::Zero();  ///< rad/s
};

/// A fix beside the trajectory, in the local frame.
struct FixResidual {
  double time = 0;
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< the fix, m
  Eigen::Vector3d error = Eigen::Vector3d::Zero();     ///< the fix less the estimated antenna, m
  Eigen::Vector3d sigma = Eigen::Vector3d::Zero();     ///< as used, m; infinite if not measured
  bool rejected = false;
  GnssFix::Quality quality = GnssFix::Quality::kUnknown;
  std::string reason = {};  ///< why it was set aside; empty if it was not
  std::optional<Eigen::Vector3d> velocity_error = {};  ///< the fix's less the estimate's, m/s
};

/// A reading of an aiding sensor less its estimate, in the unit of its `AidFit`.
struct AidResidual {
  double time = 0;
  double error = 0;
  double sigma = 0;  ///< as used
  bool rejected = false;
};

struct AidFit {
  std::string name;
  std::string unit;
  std::vector<AidResidual> residuals;
};

/// The RMS of the IMU's readings about a smooth curve, over the interval between two keyframes.
struct Vibration {
  double time = 0;
  double gyro = 0;   ///< rad/s
  double accel = 0;  ///< m/s^2
};

/// How well the model explains the data.
struct Fit {
  double reduced_chi_square = 0;  ///< the cost over its degrees of freedom; near 1 when it fits
  bool fits = true;
  ImuNoise noise;  ///< the densities used; every field is set
  std::vector<FixResidual> fixes;
  std::vector<Interval> outages;
  std::vector<Interval> imu_faults;  ///< gaps, saturation and straight-line fills
  std::vector<Interval> rest;
  /// Why the result should not be trusted, the likeliest cause first. With any, `fits` is false.
  std::vector<std::string> doubts = {};
  std::vector<AidFit> aids = {};
  std::vector<Vibration> vibration = {};
};

/// A constant of the sensors that was estimated with the trajectory.
struct EstimatedConstant {
  std::string name;  ///< in snake case, as "clock_drift"
  std::string unit;
  Eigen::VectorXd value;
  Eigen::VectorXd sigma;
};

struct Calibration {
  double time_offset = 0;                   ///< s added to the IMU's times
  std::optional<double> time_offset_sigma;  ///< set when estimated
  Eigen::Vector3d lever_arm = Eigen::Vector3d::Zero();
  std::optional<Eigen::Vector3d> lever_arm_sigma;  ///< set when estimated
  std::vector<EstimatedConstant> constants = {};
  /// IMU axes to the vehicle's forward, left and up; set when estimated.
  std::optional<Eigen::Matrix3d> mounting = {};
};

struct SmoothResult {
  Trajectory trajectory;  ///< a point a keyframe
  Trajectory resampled;   ///< at the times of `SmoothOptions::resample`
  Certificate certificate;
  std::optional<double> given_cost;  ///< set by `certify`: the cost of the given trajectory
  Calibration calibration;
  Fit fit;
  bool heading_determined = false;
  std::vector<Interval> heading_undetermined;
  std::vector<std::string> warnings;
  std::optional<Rival> rival = {};
  bool searched = false;  ///< the gyro bias prior was searched for other minima
  /// A long gap in both logs splits a run into these. No point lies between two of them.
  std::vector<Interval> sessions = {};
};

}  // namespace certinav
