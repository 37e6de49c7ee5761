// What is known of the vehicle besides the IMU and the fixes.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/clock.h"
#include "certinav/sensors/file_layout.h"

namespace certinav {

struct AidSample {
  double time = 0;  ///< s after the log's epoch
  double value = 0;
  double sigma = 0;  ///< in the value's unit; zero when unknown
};

/// The readings of a sensor that gives one number at a time.
struct AidLog {
  std::vector<AidSample> samples;
  Clock clock;
  bool unit_given = false;  ///< the file or the user stated the unit, so no check may change it
  std::string source;       ///< the name that messages use, such as the file's
  std::vector<std::string> warnings;  ///< what the reader skipped, assumed or corrected
  FileLayout layout = {};
};

enum class Vehicle {
  kAny,
  kCar  ///< rolls forwards or backwards, and slips neither sideways nor vertically
};

/// A log with no samples is not used.
struct Aids {
  Vehicle vehicle = Vehicle::kAny;
  AidLog wheel;    ///< forward speed in m/s, signed or not
  AidLog heading;  ///< of the baseline, in rad clockwise from north
  /// From the first antenna to the second, in IMU axes. Only its direction matters.
  std::optional<Eigen::Vector3d> baseline;
  AidLog barometer;  ///< height in m, above any datum
};

}  // namespace certinav
