#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/table/units.h"

namespace certinav {

/// What a column can hold.
enum class Quantity {
  kNone,
  // Times
  kTime,
  kGpsTime,
  kUtcTime,
  kTimeOfWeek,
  kWeek,
  kTicks,    ///< Xsens's SampleTimeFine
  kCounter,  ///< counts the samples, with the lost ones
  kNanosecond,
  kDate,
  kYear,
  kMonth,
  kDay,
  kHour,
  kMinute,
  kSecond,
  // IMU readings
  kGyro,
  kAccel,
  kFreeAccel,  ///< with gravity removed
  kAngleIncrement,
  kQuaternionIncrement,
  kVelocityIncrement,
  kInstance,  ///< which of several sensors a row is from
  // Fixes
  kLatitude,
  kLongitude,
  kHeight,
  kSeaLevelHeight,
  kGeoidSeparation,
  kPosition,
  kEcefPosition,
  kPositionSigma,
  kPositionCovariance,  ///< nine columns, east-north-up, row by row
  kHorizontalAccuracy,
  kVerticalAccuracy,
  kVelocity,
  kVelocitySigma,
  kSpeed,
  kCourse,
  kSpeedAccuracy,
  kHdop,
  kFixType,     ///< as MAVLink, PX4 and ArduPilot number it
  kGgaQuality,  ///< as NMEA numbers it
  kRosStatus,   ///< as NavSatFix numbers it
  // Aids
  kWheelSpeed,
  kWheelPair,  ///< the left and the right wheel of an axle, as x and y
  kHeading,
  kPressure,
  kPressureHeight,
  kSigma,  ///< of a table's one reading
  // States
  kAttitude,
  kGyroBias,
  kAccelBias,
  kAttitudeSigma,
};

/// The components of a vector. Those of a matrix are numbered from zero instead.
enum Component { kScalar = -1, kX, kY, kZ, kW, kEast, kNorth, kUp, kDown };

/// What a column's name says.
struct Meaning {
  Quantity quantity = Quantity::kNone;
  int component = kScalar;
  Dimension dimension = Dimension::kNone;
  std::optional<Unit> unit;
  std::string unit_text;  ///< what stands in brackets, understood or not
  int rank = 0;           ///< of two columns with one meaning, the lower rank is the better
};

/// Reads a name such as "ax_g", "Gyroscope x (rad/s)" or "field.angular_velocity.x", whatever its
/// letter case and punctuation.
Meaning understand_name(std::string_view name);

}  // namespace certinav
