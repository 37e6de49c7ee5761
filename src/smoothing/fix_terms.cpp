#include "smoothing/fix_terms.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>

namespace certinav {
namespace {

/// The time since a component was last used, looking back a bounded way.
double interval_before(const std::vector<Fix>& fixes, std::size_t fix, int part, int axis) {
  constexpr std::size_t kReach = 300;
  for (std::size_t back = 1; back <= std::min(fix, kReach); ++back) {
    const Measurement& earlier = fixes[fix - back].parts[part];
    if (!earlier.rejected && earlier.measures(axis))
      return fixes[fix].time - fixes[fix - back].time;
  }
  return std::numeric_limits<double>::infinity();
}

/// How much of the bridge's error at one point enters a whitened row.
struct BridgeShare {
  BridgePoint point;
  double weight;
};
using BridgedRow = std::array<BridgeShare, 2>;  ///< by its own fix, and by the previous one

BridgeShare bridge_share(const Estimate& estimate, std::size_t edge, const ErrorTerm& term,
                         double weight) {
  const Fix& fix = estimate.gnss.fixes[term.fix];
  const double share =
      (fix.time - estimate.times[edge]) / estimate.problem.edges[edge].imu.duration;
  return {{share, term.part == kVelocityPart},
          weight * fix.parts[term.part].unit.row(term.axis).norm()};
}

/// The rows of one axis are white but for the bridge's error, which they share. Cholesky's
/// elimination of that covariance, applied to the rows as it goes, makes them white altogether.
void whiten_bridge(const Estimate& estimate, std::size_t edge,
                   const std::vector<BridgedRow>& shares, std::span<LinearRow> rows) {
  const double wander = wander_of(estimate, edge);
  const double duration = estimate.problem.edges[edge].imu.duration;
  const std::size_t count = rows.size();
  std::vector<double> factor(count * count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double sum = i == j ? 1 : 0;
      for (const BridgeShare& a : shares[i]) {
        for (const BridgeShare& b : shares[j]) {
          if (a.weight * b.weight != 0)
            sum += wander * a.weight * b.weight * bridge_covariance(a.point, b.point, duration);
        }
      }
      for (std::size_t k = 0; k < j; ++k) sum -= factor[i * count + k] * factor[j * count + k];
      factor[i * count + j] = j < i ? sum / factor[j * count + j] : std::sqrt(std::max(sum, 1.0));
      if (j < i) rows[i] -= factor[i * count + j] * rows[j];
    }
    rows[i] /= factor[i * count + i];
  }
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
        terms.push_back(
            {fix, part, axis, rows.row(axis), previous, interval_before(fixes, fix, part, axis),
             previous ? fixes[terms[*previous].fix].parts[part].slack : 0, fix >= data.first_fix});
        previous = terms.size() - 1;
      }
    }
  }
  return terms;
}

Innovation innovation_of(const Estimate& estimate, const ErrorTerm& term) {
  const Measurement& measurement = estimate.gnss.fixes[term.fix].parts[term.part];
  const ChannelNoise& noise = estimate.noise.gnss[channel_of(term.part, term.axis)];
  const double kept = noise.correlation(term.interval);
  const double kept_slope = kept > 0 ? kept * term.interval / noise.correlation_time : 0;
  // Where the previous error belongs to another edge, it cannot be subtracted. The fix then counts
  // for as little about the slow error as it would have after subtracting.
  const double fresh = term.previous ? 1 - kept * kept : (1 + kept) / (1 - kept);
  const double fresh_slope =
      (term.previous ? -2 * kept : 2 / ((1 - kept) * (1 - kept))) * kept_slope;
  const double added = estimate.moments[term.fix].bridge_variances[term.part] + measurement.slack +
                       kept * kept * term.previous_slack;
  const double square = noise.scale * noise.scale;
  const double precision = measurement.unit.row(term.axis).squaredNorm();
  const double variance = square * fresh + added * precision;
  return {
      term.previous ? kept : 0, variance, square * fresh / variance, term.previous ? kept_slope : 0,
      (square * fresh_slope + 2 * kept * kept_slope * term.previous_slack * precision) / variance};
}

std::vector<LinearRow> whitened_fix_rows(const Estimate& estimate, std::size_t edge) {
  const std::vector<ErrorTerm> terms = error_terms(estimate, edge);
  std::vector<LinearRow> rows;
  rows.reserve(terms.size());
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<BridgedRow> along;
    for (const ErrorTerm& term : terms) {
      if (!term.own || term.axis != axis) continue;
      const ErrorTerm& previous = term.previous ? terms[*term.previous] : term;
      const Innovation innovation = innovation_of(estimate, term);
      rows.push_back(innovation.whiten(term.row, previous.row));
      if (!estimate.thinned) continue;
      const double scale = 1 / std::sqrt(innovation.variance);
      along.push_back({bridge_share(estimate, edge, term, scale),
                       bridge_share(estimate, edge, previous, -innovation.carried * scale)});
    }
    if (!along.empty()) whiten_bridge(estimate, edge, along, std::span(rows).last(along.size()));
  }
  return rows;
}

}  // namespace certinav
