#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "certinav/factors/model.h"
#include "certinav/sensors/aids.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/trajectory.h"

namespace certinav {

/// The prior on the first bias, and how the bias may change.
struct BiasOptions {
  Bias mean = Bias::Zero();
  double gyro_sigma = 0.1;     ///< rad/s
  double accel_sigma = 0.2;    ///< m/s^2
  std::optional<int> blocks;   ///< edge k of N uses block floor(k blocks / N); chosen when empty
  bool fixed_nominal = false;  ///< pre-integrate once, at the mean
};

/// How the two sensors relate.
struct CalibrationOptions {
  /// Seconds added to the IMU's times. When empty, it is estimated where the motion shows it.
  std::optional<double> time_offset;
  Eigen::Vector3d lever_arm = Eigen::Vector3d::Zero();  ///< the antenna in IMU axes, m
  bool estimate_lever_arm = false;
  /// What to multiply a sensor's readings by, such as the size of one raw count. A sensor that has
  /// one is never converted from another unit.
  std::optional<double> gyro_scale = {};
  std::optional<double> accel_scale = {};
  /// What to multiply the time since the IMU's first sample by, if its clock has a wrong rate.
  std::optional<double> clock_scale = {};
};

struct CertificateOptions {
  bool enabled = true;
  /// Seconds that the search may take before it returns its best bound. When empty, the limit
  /// grows with the number of keyframes.
  std::optional<double> time_limit;
  std::string export_sdp;  ///< where to write the relaxation in sparse SDPA format, if anywhere
  std::string save;        ///< where to write a certificate that can be checked again, if anywhere
  /// How far in gyro bias the proof should reach, in rad/s. More takes longer, and what is reached
  /// may be less.
  std::optional<double> reach = {};
};

/// Times at which to give the trajectory besides the keyframes.
struct ResampleOptions {
  bool at_imu_rate = false;
  std::vector<double> times;  ///< s after the GNSS log's epoch
};

/// Called often, on the calling thread, with a stage's name and its finished share (0 to 1).
/// An exception thrown here ends the run and reaches the caller.
using ProgressCallback = std::function<void(std::string_view stage, double share)>;

struct SmoothOptions {
  ImuNoise noise;                    ///< what is left empty is fitted
  std::optional<ImuGrade> grade;     ///< takes the empty densities from a preset instead
  std::optional<double> gnss_sigma;  ///< m, for fixes that have none
  std::optional<double> gravity;     ///< m/s^2, instead of normal gravity
  BiasOptions bias;
  CalibrationOptions calibration;
  ImuModel model = ImuModel::kBody;
  WedgeConstraints constraints;
  /// A keyframe at each fix, each sample held until the next, a flat still Earth, the noise as
  /// given, and nothing rejected, repaired or fitted.
  bool plain = false;
  std::optional<Trajectory> initial;  ///< descend from here instead of from the first guess
  CertificateOptions certificate;
  ResampleOptions resample;
  int threads = 0;  ///< zero for all cores
  ProgressCallback progress;
  Aids aids = {};
  /// Carry the trajectory on to the ends of the IMU log, beyond the first and the last fix.
  bool extend = false;
};

}  // namespace certinav
