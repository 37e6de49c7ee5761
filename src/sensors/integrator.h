#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>

#include "certinav/sensors/preintegration.h"
#include "geometry/triple.h"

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

/// How an IMU's stamps and readings become true ones. A time t becomes t + offset + drift (t -
/// middle), and a sensor's reading r becomes r + matrix (r - centre).
struct ImuCorrection {
  double offset = 0;  ///< s
  double drift = 0;   ///< s/s
  double middle = 0;  ///< s, on the IMU's clock
  std::array<Eigen::Matrix3d, 2> matrices = {Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Zero()};
  Reading centre = Reading::Zero();

  double true_time(double stamp) const { return stamp + offset + drift * (stamp - middle); }
  double stamp(double time) const {
    return time - offset - drift * (time - offset - middle) / (1 + drift);
  }
};

/// Walks along an IMU log and pre-integrates it. Beyond its ends, the outer samples are held.
class Integrator {
 public:
  /// Times are true ones. The log needs two samples or more, in order of time.
  Integrator(const ImuLog& imu, double start, const Bias& nominal_bias, bool hold_samples,
             const ImuCorrection& correction = {});

  void advance_to(double time);

  /// dR, dv and dp so far.
  NavState motion() const { return {rotation_.matrix(), velocity_.vector(), position_.vector()}; }

  const Triple& velocity() const { return velocity_; }
  /// The integral of dR.
  const Triad& swept_attitude() const { return accel_effects_[0]; }

  /// All but the covariance, which `unit_covariance` gives.
  Preintegration increments() const;
  UnitCovariance unit_covariance() const;

  /// An error in the readings moves the increments by `transport()` times a part that depends on
  /// its own time alone, and `effects()` is the sum of those parts so far. Summing costs a tenth of
  /// propagating a 9 x 9 covariance through each step.
  Matrix9d transport() const;
  Eigen::Matrix<double, 9, 6> effects() const;

  /// The integral of the readings less the nominal bias.
  Reading reading_sum() const;

 private:
  /// A sensor's readings between two samples: mean + slope u + bend (u^2 - span^2 / 12), where u
  /// is the time from the middle.
  struct Piece {
    Triple mean;
    Triple slope = {};
    Triple bend = {};
  };

  /// What is done to a sensor's readings.
  struct Sensor {
    Triad matrix;
    Triple centre, bias;
    bool scaled;  ///< the matrix is not zero
  };

  /// The part of a gyro error e is (I, hat(v), hat(c)) R e, with the velocity v and the intercept
  /// c = p - t v. As R drops out of white noise, its covariance needs only these integrals.
  struct Moments {
    double weight = 0;
    Triple v, c;
    Triad vv, cv, cc;
  };

  Piece piece(Eigen::Vector3d ImuSample::*sensor) const;
  Piece corrected_piece(Eigen::Vector3d ImuSample::*sensor, int index) const;
  double time_of(std::size_t sample) const {
    return correction_.true_time(imu_.samples[sample].time);
  }
  void cross_piece(double end);
  void step_held(const Triple& rate, const Triple& force, double step);
  void step_smooth(const Piece& rate, const Piece& force, double step);
  void add_gyro_effect(const Triad& swept, const Triple& velocity, const Triple& intercept,
                       double weight);
  void add_accel_effect(const Triad& swept, double step);
  Matrix9d gyro_squares() const;

  const ImuLog& imu_;
  ImuCorrection correction_;
  std::array<Sensor, 2> sensors_;
  Bias nominal_bias_;
  bool hold_samples_;
  double start_;
  double time_;
  std::size_t next_;  ///< the first sample after `time_`
  Triad rotation_ = Triad::identity();
  Triple velocity_, position_;
  Triple rate_sum_, force_sum_;
  std::array<Triad, 3> gyro_effects_;   ///< on rotation, velocity and position
  std::array<Triad, 2> accel_effects_;  ///< on velocity and position
  Moments moments_;
  /// The lower blocks of what held steps lack about their own axes.
  std::array<Triad, 6> axial_squares_;
  double longest_step_ = 0;
  double step_cubes_ = 0;
};

/// From two `increments` of one integrator, those from the one's end to the other's.
Preintegration increments_between(const Preintegration& earlier, const Preintegration& later);

}  // namespace certinav
