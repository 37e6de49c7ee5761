#include "simulation/receiver_faults.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "simulation/random.h"

namespace certinav::simulation {

std::vector<GnssFix> with_float_errors(std::vector<GnssFix> fixes, const SimulatedGnss& gnss,
                                       std::uint64_t seed) {
  constexpr double kPeriod = 300;  // s in which the error goes once round its ellipse
  Random random(seed, Stream::kFloat);
  for (const Interval& stretch : gnss.floating) {
    const Eigen::Vector3d first = random.normal_vector();
    const Eigen::Vector3d second = random.normal_vector();
    for (GnssFix& fix : fixes) {
      if (fix.time < stretch.start || fix.time >= stretch.end) continue;
      const double angle = 2 * std::numbers::pi * (fix.time - stretch.start) / kPeriod;
      fix.position += gnss.float_sigma * (std::cos(angle) * first + std::sin(angle) * second);
      if (gnss.float_flagged)
        fix.position_covariance.diagonal().array() += gnss.float_sigma * gnss.float_sigma;
    }
  }
  return fixes;
}

std::vector<GnssFix> with_output_faults(std::vector<GnssFix> fixes, const SimulatedGnss& gnss,
                                        bool geodetic) {
  const double far = geodetic ? 0.18 : 2e4;  // degrees of latitude, or m
  for (std::size_t k = 0; k < fixes.size(); ++k) {
    GnssFix& fix = fixes[k];
    const auto holds = [&](const Interval& stretch) {
      return fix.time > stretch.start && fix.time < stretch.end;
    };
    if (fix.time < gnss.last_known || std::ranges::any_of(gnss.frozen, holds)) {
      fix.position = k > 0 ? fixes[k - 1].position : fix.position + far * Eigen::Vector3d::UnitX();
      if (fix.velocity) fix.velocity = k > 0 ? fixes[k - 1].velocity : Eigen::Vector3d::Zero();
    }
    for (int axis = 0; axis < 2 && gnss.rounding > 0; ++axis)
      fix.position[axis] = gnss.rounding * std::round(fix.position[axis] / gnss.rounding);
  }
  return fixes;
}

}  // namespace certinav::simulation
