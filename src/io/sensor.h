#pragma once

#include <array>
#include <string_view>

#include "certinav/sensors/aids.h"

namespace certinav {

/// What a reader is asked for. The gyro and the accelerometer can each have a file.
enum class Sensor { kImu, kGyro, kAccel, kGnss, kWheel, kHeading, kBarometer };

inline constexpr std::array kAidSensors = {Sensor::kWheel, Sensor::kHeading, Sensor::kBarometer};

constexpr bool is_inertial(Sensor sensor) { return sensor <= Sensor::kAccel; }

/// The word that starts the sensor's options, as "baro" does in --baro-columns.
constexpr std::string_view option_name(Sensor sensor) {
  constexpr std::array kNames = {"imu", "imu", "imu", "gnss", "wheel", "heading", "baro"};
  return kNames.at(static_cast<std::size_t>(sensor));
}

/// What the sensor gives, for a message.
constexpr std::string_view readings_of(Sensor sensor) {
  constexpr std::array kNames = {"IMU readings",      "gyro readings", "accelerometer readings",
                                 "GNSS fixes",        "wheel speeds",  "headings",
                                 "barometer readings"};
  return kNames.at(static_cast<std::size_t>(sensor));
}

// In these, `aid` is one of `kAidSensors`.

/// What a column map calls the reading.
constexpr std::string_view reading_name(Sensor aid) {
  return aid == Sensor::kWheel ? "speed" : aid == Sensor::kHeading ? "heading" : "height";
}

inline AidLog& log_of(Aids& aids, Sensor aid) {
  return aid == Sensor::kWheel     ? aids.wheel
         : aid == Sensor::kHeading ? aids.heading
                                   : aids.barometer;
}

}  // namespace certinav
