#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/noise.h"
#include "certinav/smoothing/trajectory.h"

namespace certinav {

enum class Status { kCertified, kNotCertified, kSkipped };

/// A stretch of the log, in seconds after the trajectory's epoch.
struct Interval {
  double start = 0;
  double end = 0;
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
};

/// A fix beside the trajectory, in the local frame.
struct FixResidual {
  double time = 0;
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< the fix, m
  Eigen::Vector3d error = Eigen::Vector3d::Zero();     ///< the fix less the estimated antenna, m
  Eigen::Vector3d sigma = Eigen::Vector3d::Zero();     ///< as used, m; infinite if not measured
  bool rejected = false;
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
};

struct Calibration {
  double time_offset = 0;                   ///< s added to the IMU's times
  std::optional<double> time_offset_sigma;  ///< set when estimated
  Eigen::Vector3d lever_arm = Eigen::Vector3d::Zero();
  std::optional<Eigen::Vector3d> lever_arm_sigma;  ///< set when estimated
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
};

}  // namespace certinav
