// A sensor other than the IMU, as the rest of the estimator sees it.
//
// A sensor gives series of readings, and for each reading one or two rows that are affine in the
// keyframes around it. The error of a row is a slow part plus a white part, both with heavy tails.
// Fitting those, weighing the readings, estimating the sensor's constants and reporting on all of
// this is done alike for every sensor. docs/architecture.md has the steps to add one.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "factors/bridge.h"

namespace certinav {

/// One reading of a series.
struct Record {
  double time = 0;                                  ///< s, on the GNSS clock
  Eigen::Vector2d sigma = Eigen::Vector2d::Ones();  ///< of each row, as stated
  /// White variance that is known besides, as from rounding. It is infinite for a row that was not
  /// measured.
  Eigen::Vector2d floor = Eigen::Vector2d::Zero();
  int grade = 0;         ///< its index in `Series::grades`
  bool restart = false;  ///< its slow error has nothing to do with that of the reading before
  bool flawed = false;   ///< it is known to be wrong, and is only compared with the estimate
};

/// A grade's errors, in units of the stated sigma.
struct ErrorFigures {
  double white = 1;
  double slow = 0;               ///< the sigma of a first-order Gauss-Markov process
  double correlation_time = 60;  ///< s
  /// How far a change of the stated sigma brings a new slow error: from not at all, at 0, to as in
  /// a Kalman filter, at 1.
  double renewal = 0.1;
};

/// What is believed of a grade before the fit.
struct ErrorPrior {
  ErrorFigures centre;
  double white_spread = 1;   ///< of the logarithm; zero if no figure is to be fitted
  double shortest_time = 3;  ///< s; of the correlation time
  /// A real slow error is smooth, and what it does within a minute is hidden in the IMU's drift.
  /// Its steps from one reading to the next would pass for those of one that lasts for hours.
  double longest_time = 1e6;
  /// A slow error leaves almost no residual, so the data cannot show that there is none. With this,
  /// what the white error leaves of the stated variance is taken as slow.
  bool covers_stated = false;
  double largest_slow = 1e4;  ///< beyond that remainder, unless the white error is larger still
  double least_white = 1e-3;  ///< by default, where the weights would outgrow double precision
};

enum class SlowError {
  kNone,
  kIfSeen,  ///< where consecutive residuals are alike
  kAlways   ///< and it may jump
};

struct Series {
  std::string name;  ///< as a message would say it, such as "horizontal position"
  std::string unit;
  int rows = 1;                      ///< for each reading: 1 or 2. They are judged together.
  std::vector<Record> records = {};  ///< in order of time
  std::vector<ErrorPrior> grades = {};
  SlowError slow = SlowError::kNone;
  bool vertical = false;  ///< its errors pull the track up or down, not sideways
  /// The sensor's earlier series of which this one is the rate, reading for reading. They go astray
  /// together.
  std::optional<int> rate_of = {};
  bool guessed_sigmas = false;
  /// An outlier is listed if it is off by more than this, or than five stated sigmas.
  double notable_error = HUGE_VAL;
  /// The index among the sensor's constants of the seconds by which the readings are late.
  std::optional<int> lag = {};
  bool needs_readings = false;  ///< its rows use `Moment::rate` or `Moment::force`
  /// Its rows use the body velocity.
  bool body_velocity = false;
  /// If most of its readings are off by more than this, the result is doubted, with the `remedy`.
  double largest_usual_error = HUGE_VAL;
  std::string remedy = {};
};

/// Numbers that hold for a whole log, and are estimated together or not at all.
struct ConstantGroup {
  enum class Use {
    kHeld,
    kEstimated,
    kOnEvidence,  ///< estimated only if the data clearly call for it
    kSuggested    ///< held, with a warning if the data clearly call for it
  };

  std::string name;  ///< in snake case
  std::string unit;
  Eigen::VectorXd start;  ///< the centre of the prior
  double sigma;           ///< of the prior
  Use use;
  /// What to tell the user of a value that was found unasked, or that is suggested.
  std::function<std::string(const Eigen::VectorXd&)> describe = {};
  double longest_step = HUGE_VAL;  ///< over which the rows are near enough to linear in it
};

constexpr double kLongestTimeStep = 0.25;  ///< s; the `longest_step` of a constant that is a time

/// The IMU's view of the time of a reading.
struct Moment {
  double time = 0;
  Bridge bridge;
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();   ///< IMU axes, rad/s
  Eigen::Vector3d force = Eigen::Vector3d::Zero();  ///< IMU axes, m/s^2
};

/// A reading, and all that its rows may depend on.
struct Observation {
  int series;
  std::size_t record;
  const Moment& moment;
  const Preintegration& edge;
  std::span<const double> constants;  ///< the sensor's own, group after group
};

/// The prediction less the reading: the first columns of `Edge::linear`, then the body velocity.
using SensorRows = Eigen::Matrix<double, 2, column::kCount + 3, Eigen::RowMajor>;

/// The estimate at the time of a reading.
struct Kinematics {
  NavState state;
  Eigen::Vector3d acceleration;  ///< local frame; zero where it may be noise alone
};

constexpr int kMostOwnConstants = 8;

/// The derivatives of the rows' values.
struct SensorSlopes {
  Eigen::Vector2d by_time = Eigen::Vector2d::Zero();  ///< as the trajectory moves on
  /// By the sensor's own constants. That of a `Series::lag` follows from `by_time`, and is left
  /// out.
  Eigen::Matrix<double, 2, kMostOwnConstants> by_constants =
      Eigen::Matrix<double, 2, kMostOwnConstants>::Zero();
};

/// A direction that is known both in IMU axes and in the local frame, but for its slope.
struct Bearing {
  Eigen::Vector3d in_imu_axes;
  Eigen::Vector3d local;
  double information;  ///< 1 / rad^2
};

class SensorModel {
 public:
  virtual ~SensorModel() = default;

  const std::vector<Series>& series() const { return series_; }
  const std::vector<ConstantGroup>& constants() const { return constants_; }

  /// Both write into zeros.
  virtual void write_rows(const Observation& reading, SensorRows& rows) const = 0;
  virtual void write_slopes(const Observation& reading, const Kinematics& there,
                            SensorSlopes& slopes) const = 0;

  /// For the first guess: what the readings near a time say of the heading, if anything.
  virtual std::optional<Bearing> bearing_at(double /*time*/) const { return std::nullopt; }

  /// IMU axes to the vehicle's forward, left and up, if the sensor's own constants say that.
  virtual std::optional<Eigen::Matrix3d> mounting(std::span<const double> /*constants*/) const {
    return std::nullopt;
  }

 protected:
  std::vector<Series> series_;
  std::vector<ConstantGroup> constants_;
};

}  // namespace certinav
