#pragma once

#include <array>

#include "certinav/smoothing/trajectory.h"
#include "sensors/constants.h"

namespace certinav {

/// One of the figures by which surveyors state a point's accuracy.
struct SigmaKind {
  const char* name;  ///< in snake case
  const char* title;
  const char* unit;
  double (*of)(const TrajectoryPoint&);
};

/// Those over two axes are the root of the sum of both variances.
inline constexpr std::array<SigmaKind, 4> kSigmaKinds = {{
    {"horizontal", "Horizontal", "m",
     [](const TrajectoryPoint& point) { return point.position_sigma.head<2>().norm(); }},
    {"vertical", "Vertical", "m",
     [](const TrajectoryPoint& point) { return point.position_sigma.z(); }},
    {"tilt_deg", "Tilt", "deg",
     [](const TrajectoryPoint& point) { return point.attitude_sigma.head<2>().norm() / kDegree; }},
    {"heading_deg", "Heading", "deg",
     [](const TrajectoryPoint& point) { return point.attitude_sigma.z() / kDegree; }},
}};

/// A trajectory that was simulated, or read from another estimator's file, has none.
inline bool has_sigmas(const Trajectory& trajectory) {
  for (const TrajectoryPoint& point : trajectory.points) {
    if (!point.position_sigma.isZero(0)) return true;
  }
  return false;
}

}  // namespace certinav
