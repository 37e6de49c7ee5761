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
  double weight = 1;  ///< the share of its information that is used: 0 when rejected

  bool measures(int axis) const { return !unit.row(axis).isZero(0); }
  bool present() const { return !unit.isZero(0); }
  bool used() const { return weight > 0 && present(); }
};

constexpr int kPositionPart = 0;
constexpr int kVelocityPart = 1;

struct Fix {
  double time = 0;
  std::array<Measurement, 2> parts;
};

struct Observations {
  std::vector<Fix> fixes;
  std::optional<LocalFrame> frame;  ///< for geodetic input, at the first fix
  /// For position and velocity: most sigmas are guesses, since the log and the user gave none.
  std::array<bool, 2> guessed_sigmas = {false, false};
};

/// Converts a log, and fills in the sigmas that it lacks, with a warning.
Observations observe(const GnssLog& gnss, const SmoothOptions& options,
                     std::vector<std::string>& warnings);

}  // namespace certinav
