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
  /// The square-root information. It takes an error in the local frame to independent errors of one
  /// stated sigma: two horizontal, then one vertical. What was not measured has a row of zeros.
  Eigen::Matrix3d root = Eigen::Matrix3d::Zero();

  bool measures(int axis) const { return !root.row(axis).isZero(0); }
  bool present() const { return !root.isZero(0); }
  /// Infinite if the axis was not measured.
  double sigma(int axis) const { return 1 / root.row(axis).norm(); }
};

/// What the log alone shows to be wrong with a position.
enum class Flaw { kNone, kFrozen, kImpossible };

struct Fix {
  double time = 0;
  double stamp = 0;  ///< the time as the log has it
  Measurement position;
  Measurement velocity;
  GnssFix::Quality quality = GnssFix::Quality::kUnknown;
  Flaw flaw = Flaw::kNone;
  int copies = 1;  ///< the length of its run of equal positions, which together count as one
};

struct LocalFixes {
  std::vector<Fix> fixes;
  std::optional<LocalFrame> frame;  ///< for geodetic input, at the first fix
  /// Most sigmas are guesses, since the log and the user gave none.
  bool guessed_position_sigmas = false;
  bool guessed_velocity_sigmas = false;
  /// No fix has a height, so a vague and slowly changing one stands in for it.
  bool assumed_height = false;
  Eigen::Vector3d rounding = Eigen::Vector3d::Zero();  ///< m; the step of each coordinate's digits

  /// A fix that has no flaw, as near to a time as is quick to find.
  const Fix& sound_fix_near(double time) const;
  /// From east, north and up at a position to the local frame.
  Eigen::Matrix3d level_axes(const Eigen::Vector3d& position) const;
};

constexpr double kAssumedHeightSigma = 10;  ///< m

/// The time between fixes that counts as an outage, in seconds.
double shortest_outage(const std::vector<Fix>& fixes);

/// Converts a log, and fills in the sigmas that it lacks, with a warning.
LocalFixes to_local(const GnssLog& gnss, const SmoothOptions& options,
                    std::vector<std::string>& warnings);

}  // namespace certinav
