#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/clock.h"
#include "certinav/sensors/file_layout.h"

namespace certinav {

/// One reading, in the IMU's own axes: any right-handed set.
struct ImuSample {
  double time = 0;                                  ///< s after the log's epoch
  Eigen::Vector3d gyro = Eigen::Vector3d::Zero();   ///< rad/s
  Eigen::Vector3d accel = Eigen::Vector3d::Zero();  ///< specific force, m/s^2
};

/// What a sample stands for.
enum class Sampling {
  kInstant,      ///< the rate at its stamp
  kIntervalMean  ///< the mean rate since the previous stamp, as made from increments
};

struct ImuLog {
  std::vector<ImuSample> samples;
  Clock clock;
  Sampling sampling = Sampling::kInstant;
  /// The user stated the unit, so a check may doubt it but not change it.
  bool gyro_unit_given = false;
  bool accel_unit_given = false;
  std::string source;                 ///< the name that messages use, such as the file's
  std::vector<std::string> warnings;  ///< what the reader skipped, assumed or mended
  FileLayout layout = {};
};

/// One GNSS epoch. Velocity and covariances are in the log's x, y, z axes or, for a geodetic log,
/// east, north and up at the fix.
///
/// A variance of zero is unknown. An infinite variance marks a component that was not measured,
/// such as a missing height; that component's value and covariances are then zero.
struct GnssFix {
  double time = 0;  ///< s after the log's epoch
  /// x, y, z in metres with z up; or latitude and longitude in degrees and ellipsoidal metres.
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Matrix3d position_covariance = Eigen::Matrix3d::Zero();  ///< m^2
  std::optional<Eigen::Vector3d> velocity;                        ///< m/s
  Eigen::Matrix3d velocity_covariance = Eigen::Matrix3d::Zero();  ///< m^2/s^2
  enum class Quality { kUnknown, kSingle, kDifferential, kPpp, kRtkFloat, kRtkFixed };
  Quality quality = Quality::kUnknown;
  double hdop = 0;  ///< zero when unknown
};

struct GnssLog {
  std::vector<GnssFix> fixes;
  bool geodetic = false;
  Clock clock;
  std::string source;                 ///< the name that messages use, such as the file's
  std::vector<std::string> warnings;  ///< what the reader skipped, assumed or mended
  FileLayout layout = {};
};

}  // namespace certinav
