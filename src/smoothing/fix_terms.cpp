#include "smoothing/fix_terms.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace certinav {
namespace {

/// The time since a component was last used, looking back a bounded way.
double interval_before(const std::vector<Fix>& fixes, std::size_t fix, int part, int axis) {
  constexpr std::size_t kReach = 300;
  for (std::size_t back = 1; back <= std::min(fix, kReach); ++back) {
    const Measurement& earlier = fixes[fix - back].parts[part];
    if (earlier.weight > 0 && earlier.measures(axis))
      return fixes[fix].time - fixes[fix - back].time;
  }
  return std::numeric_limits<double>::infinity();
}

}  // namespace

VectorTerms fix_error(const Estimate& estimate, std::size_t edge, std::size_t fix, int part) {
  const Edge& between = estimate.problem.edges[edge];
  const FixMoment& moment = estimate.moments[fix];
  const Bridge bridge = fix < estimate.edges[edge].first_fix ? Bridge() : moment.bridge;
  const Eigen::Vector3d& arm = estimate.calibration.lever_arm;
  const double lag = estimate.velocity_lag;
  VectorTerms terms;
  if (part == kPositionPart) {
    terms = position_terms(bridge, between.imu, arm);
  } else {
    terms = velocity_terms(bridge, between.imu, moment.rate.cross(arm) - lag * moment.force);
    terms.col(column::kConstant) = -lag / between.imu.duration * between.earth.velocity;
  }
  terms.col(column::kConstant) -= estimate.gnss.fixes[fix].parts[part].value;
  return terms;
}

std::vector<ErrorTerm> error_terms(const Estimate& estimate, std::size_t edge) {
  const EdgeData& data = estimate.edges[edge];
  const std::vector<Fix>& fixes = estimate.gnss.fixes;
  const std::size_t start =
      estimate.options.plain ? data.first_fix : fix_at(estimate, edge).value_or(data.first_fix);
  std::vector<ErrorTerm> terms;
  terms.reserve(6 * (data.end_fix - start));
  std::array<std::optional<std::size_t>, 6> latest;
  for (std::size_t fix = start; fix < data.end_fix; ++fix) {
    for (const int part : {kPositionPart, kVelocityPart}) {
      const Measurement& measurement = fixes[fix].parts[part];
      if (!measurement.used()) continue;
      const VectorTerms rows = measurement.unit.lazyProduct(fix_error(estimate, edge, fix, part));
      for (int axis = 0; axis < 3; ++axis) {
        if (!measurement.measures(axis)) continue;
        std::optional<std::size_t>& previous = latest[3 * part + axis];
        terms.push_back({fix, part, axis, rows.row(axis), previous,
                         interval_before(fixes, fix, part, axis), fix >= data.first_fix});
        previous = terms.size() - 1;
      }
    }
  }
  return terms;
}

Innovation innovation_of(const Estimate& estimate, const ErrorTerm& term,
                         const ChannelNoise& noise) {
  const Measurement& measurement = estimate.gnss.fixes[term.fix].parts[term.part];
  const double correlation =
      noise.correlation_time > 0 ? std::exp(-term.interval / noise.correlation_time) : 0;
  // Where the previous error belongs to another edge, it cannot be subtracted. The fix then counts
  // for as little about the slow error as it would have after subtracting.
  const double fresh =
      term.previous ? 1 - correlation * correlation : (1 + correlation) / (1 - correlation);
  const double bridge = estimate.moments[term.fix].bridge_variances[term.part] *
                        measurement.unit.row(term.axis).squaredNorm();
  return {term.previous ? correlation : 0,
          (noise.scale * noise.scale * fresh + bridge) / measurement.weight};
}

}  // namespace certinav
