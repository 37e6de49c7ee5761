#pragma once

#include <Eigen/Core>
#include <cstddef>

#include "certinav/sensors/preintegration.h"

namespace certinav {

using Matrix9d = Eigen::Matrix<double, 9, 9>;
using Reading = Eigen::Matrix<double, 6, 1>;  ///< gyro, then accelerometer

inline Reading reading_of(const ImuSample& sample) {
  Reading out;
  out << sample.gyro, sample.accel;
  return out;
}

/// A pre-integration's covariance for unit noise densities, so that other densities need no second
/// pass over the samples.
struct UnitCovariance {
  Matrix9d gyro = Matrix9d::Zero();
  /// The accelerometer's share is isotropic: a number for each block of velocity and position.
  Eigen::Matrix2d accel = Eigen::Matrix2d::Zero();

  /// The covariance for these squared densities.
  Matrix9d scaled(double gyro_variance, double accel_variance) const;
};

/// Walks along an IMU log and pre-integrates it. Beyond its ends, the outer samples are held.
class Integrator {
 public:
  /// `start` is on the IMU's clock. The log needs two samples or more, in order of time.
  Integrator(const ImuLog& imu, double start, const Bias& nominal_bias, bool hold_samples);

  void advance_to(double time);

  /// dR, dv and dp so far.
  const NavState& motion() const { return motion_; }

  /// All but the covariance, which `unit_covariance` gives.
  Preintegration increments() const;
  UnitCovariance unit_covariance() const;

  /// An error in the readings moves the increments by `transport()` times a part that depends on
  /// its own time alone, and `effects()` is the sum of those parts so far. Summing costs a tenth of
  /// propagating a 9 x 9 covariance through each step.
  Matrix9d transport() const;
  const Eigen::Matrix<double, 9, 6>& effects() const { return effects_; }

  /// The integral of the readings less the nominal bias.
  const Reading& reading_sum() const { return reading_sum_; }

 private:
  /// The readings between two samples: mean + slope u + bend (u^2 - span^2 / 12), where u is the
  /// time from the middle.
  struct Piece {
    Reading mean;
    Reading slope = Reading::Zero();
    Reading bend = Reading::Zero();
  };

  Piece piece() const;
  void cross_piece(double end);
  void step_held(const Reading& reading, double step);
  void step_smooth(const Reading& mean, const Reading& slope, double step);
  void add_gyro_effect(const Eigen::Matrix3d& axes, const Eigen::Vector3d& velocity,
                       const Eigen::Vector3d& position, double elapsed, double step);
  void add_accel_effect(const Eigen::Matrix3d& axes, double step);

  const ImuLog& imu_;
  Bias nominal_bias_;
  bool hold_samples_;
  double start_;
  double time_;
  std::size_t next_;  ///< the first sample after `time_`
  NavState motion_;
  double longest_step_ = 0;
  Reading reading_sum_ = Reading::Zero();
  Eigen::Matrix<double, 9, 6> effects_ = Eigen::Matrix<double, 9, 6>::Zero();
  Matrix9d gyro_squares_ = Matrix9d::Zero();
  double step_cubes_ = 0;
};

}  // namespace certinav
