// The fixes in the local frame, each with a known covariance.
#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/smoothing/options.h"
#include "geometry/earth.h"

namespace certinav {

/// A fix's position or its velocity.
struct Measurement {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();  ///< local frame
  /// Takes an error in the local frame to independent errors of one stated sigma: two horizontal,
  /// then one vertical. A component that was not measured has a row of zeros.
  Eigen::Matrix3d unit = Eigen::Matrix3d::Zero();
  bool rejected = false;
  double slack = 0;  ///< a variance added on each axis, m^2

  bool measures(int axis) const { return !unit.row(axis).isZero(0); }
  bool present() const { return !unit.isZero(0); }
  bool used() const { return !rejected && present(); }
};

constexpr int kPositionPart = 0;
constexpr int kVelocityPart = 1;

struct Fix {
  double time = 0;
  double stamp = 0;  ///< the time as the log has it
  std::array<Measurement, 2> parts;

  bool rejected() const { return parts[kPositionPart].rejected || parts[kVelocityPart].rejected; }
};

struct Observations {
  std::vector<Fix> fixes;
  std::optional<LocalFrame> frame;  ///< for geodetic input, at the first fix
  /// For position and velocity: most sigmas are guesses, since the log and the user gave none.
  std::array<bool, 2> guessed_sigmas = {false, false};
  bool given_sigmas = false;  ///< most position sigmas are the user's
  /// No fix has a height, so a vague and slowly changing one stands in for it.
  bool assumed_height = false;
};

constexpr double kAssumedHeightSigma = 10;  ///< m
constexpr double kAssumedHeightTime = 300;  ///< s over which it may change by that much

/// The time between fixes that counts as an outage, in seconds.
double shortest_outage(const std::vector<Fix>& fixes);

/// Converts a log, and fills in the sigmas that it lacks, with a warning.
Observations observe(const GnssLog& gnss, const SmoothOptions& options,
                     std::vector<std::string>& warnings);

}  // namespace certinav
