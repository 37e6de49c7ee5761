#pragma once

#include <Eigen/Core>
#include <optional>
#include <string_view>

#include "certinav/sensors/logs.h"

// What the readers of GNSS formats have in common.

namespace certinav {

inline constexpr std::string_view kNoFix = "skipped, with no fix";
inline constexpr std::string_view kBadChecksum = "skipped, with a bad checksum";
inline constexpr std::string_view kNoHeight = "with no height, which then rests on the IMU";
inline constexpr std::string_view kFused =
    "already fused with the receiver's own IMU, so not independent";
inline constexpr std::string_view kSeaLevelHeights =
    "the heights are above sea level, with no geoid separation, and are taken as ellipsoidal; the "
    "trajectory's heights will be above sea level too";

/// Marks the height as not measured.
void drop_height(GnssFix& fix);

/// Removes the velocities that are exactly zero, with no sigma, while the track moves: writers put
/// that where they have none. Returns their number.
std::size_t drop_false_standstills(GnssLog& log);

/// Metres east and north from one position of a log to another nearby.
Eigen::Vector2d horizontal_step(const Eigen::Vector3d& from, const Eigen::Vector3d& to,
                                bool geodetic);

/// Takes a horizontal accuracy, which is a radius, and a vertical one, both in metres.
void set_accuracy(GnssFix& fix, double horizontal, double vertical);

/// Sets the horizontal velocity from a speed in m/s and a course in radians clockwise from north.
/// Receivers give no course at rest.
void set_ground_velocity(GnssFix& fix, double speed, std::optional<double> course);

/// The quality that NMEA's GGA numbers; empty if the position was not measured.
std::optional<GnssFix::Quality> gga_quality(int code);

/// Latitude, longitude (degrees) and ellipsoidal height of an Earth-centred position.
Eigen::Vector3d geodetic_from_ecef(const Eigen::Vector3d& position);

/// The rotation from Earth-centred axes to east, north and up at a geodetic point.
Eigen::Matrix3d level_from_ecef(const Eigen::Vector3d& geodetic);

/// Whether an Earth-centred position would be within reach of the ground.
bool is_near_earth_surface(const Eigen::Vector3d& position);

/// Turns the velocity and both covariances, which must be finite, into other axes.
void rotate_fix(GnssFix& fix, const Eigen::Matrix3d& rotation);

}  // namespace certinav
