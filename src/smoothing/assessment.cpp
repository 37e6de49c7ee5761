#include "smoothing/assessment.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

#include "factors/cost.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"
#include "smoothing/conditioning/calibration.h"
#include "smoothing/conditioning/noise_fit.h"
#include "smoothing/fix_terms.h"
#include "smoothing/posterior.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kDeterminedHeading = 10 * kDegree;  // rad, one sigma

/// The stretches over which `holds(k)` is true of consecutive edges.
template <typename Predicate>
std::vector<Interval> stretches_where(const Estimate& estimate, Predicate holds) {
  std::vector<Interval> out;
  for (std::size_t k = 0; k < estimate.edges.size(); ++k) {
    if (!holds(k)) continue;
    if (out.empty() || out.back().end != estimate.times[k]) out.push_back({estimate.times[k], 0});
    out.back().end = estimate.times[k + 1];
  }
  return out;
}

/// Fills in a keyframe's point, and returns the sigma of its heading.
double fill_point(const Estimate& estimate, std::size_t edge, int offset,
                  const EdgeMatrix& covariance, TrajectoryPoint& point) {
  const std::size_t keyframe = offset == tangent::kFirst ? edge : edge + 1;
  const Edge& between = estimate.problem.edges[edge];
  point.time = estimate.times[keyframe];
  point.state = estimate.state.keyframes[keyframe];
  point.bias = estimate.state.biases[between.bias_block];
  const EdgeVector sigmas = covariance.diagonal().cwiseMax(0).cwiseSqrt();
  point.velocity_sigma = sigmas.segment<3>(offset + tangent::kVelocity);
  point.position_sigma = sigmas.segment<3>(offset + tangent::kPosition);
  point.bias_sigma = sigmas.tail<6>();
  const Matrix3d& R = point.state.rotation;
  const Matrix3d attitude = R * covariance.block<3, 3>(offset, offset) * R.transpose();
  point.attitude_sigma =
      attitude.diagonal().cwiseMax(0).cwiseMin(kUnknownAngleVariance).cwiseSqrt();
  return std::sqrt(up_of(between).dot(attitude * up_of(between)));
}

/// An error that is common to all the fixes for minutes leaves no residual. So where the residuals
/// are far smaller than the sigmas say, what remains of those is taken as such an error. Guessed
/// sigmas count only if the errors are correlated, as a real receiver's are.
Vector3d hidden_variances(const Estimate& estimate) {
  const std::vector<Fix>& fixes = estimate.gnss.fixes;
  Vector3d out = Vector3d::Zero();
  if (estimate.options.plain) return out;
  for (int axis = 0; axis < 3; ++axis) {
    const ChannelNoise& noise = estimate.noise.gnss[channel_of(kPositionPart, axis)];
    if (noise.scale > 0.4 ||
        (estimate.gnss.guessed_sigmas[kPositionPart] && noise.correlation_time == 0))
      continue;
    const double precision =
        quantile(survey(fixes.size(),
                        [&](std::size_t k) {
                          return fixes[k].parts[kPositionPart].unit.row(axis).squaredNorm();
                        }),
                 0.75);
    if (precision > 0) out[axis] = (1 - noise.scale * noise.scale) / precision;
  }
  return out;
}

/// A fix's sigmas as the problem has them, about the axes of its own horizon.
Vector3d used_sigmas(const Estimate& estimate, const Measurement& position) {
  Vector3d sigmas = Vector3d::Constant(std::numeric_limits<double>::infinity());
  // The rows are a triangular whitener's, so their duals are the columns of its inverse.
  Matrix3d rows = position.unit;
  for (int axis = 0; axis < 3; ++axis) {
    if (!position.measures(axis)) rows(axis, axis) = 1e9;
  }
  const Matrix3d root = rows.inverse();
  for (int axis = 0; axis < 3; ++axis) {
    if (!position.measures(axis)) continue;
    const double scale = estimate.noise.gnss[channel_of(kPositionPart, axis)].scale;
    sigmas[axis] = std::sqrt(root.row(axis).squaredNorm() * scale * scale + position.slack);
  }
  return sigmas;
}

std::vector<FixResidual> fix_residuals(const Estimate& estimate) {
  std::vector<FixResidual> out(estimate.gnss.fixes.size());
  for_each_edge(estimate, [&](std::size_t k) {
    const LinearRow values = linear_values(edge_point(estimate.problem, estimate.state, k));
    for (std::size_t index = estimate.edges[k].first_fix; index < estimate.edges[k].end_fix;
         ++index) {
      const Fix& fix = estimate.gnss.fixes[index];
      const Measurement& position = fix.parts[kPositionPart];
      out[index] = {fix.stamp, position.value,
                    -fix_error(estimate, k, index, kPositionPart).lazyProduct(values),
                    used_sigmas(estimate, position), fix.rejected()};
    }
  });
  return out;
}

std::vector<Interval> find_outages(const std::vector<Fix>& fixes) {
  const double shortest = shortest_outage(fixes);
  std::vector<Interval> out;
  for (std::size_t k = 1; k < fixes.size(); ++k) {
    if (fixes[k].time - fixes[k - 1].time > shortest)
      out.push_back({fixes[k - 1].time, fixes[k].time});
  }
  return out;
}

/// The faults and shocks within the trajectory, on the GNSS clock. Those that overlap are merged.
std::vector<Interval> list_imu_faults(const Estimate& estimate) {
  std::vector<Interval> all =
      stretches_where(estimate, [&](std::size_t k) { return estimate.edges[k].shocked(); });
  for (const ImuFault& fault : estimate.faults) {
    const double start =
        std::max(fault.start + estimate.calibration.time_offset, estimate.times.front());
    const double end =
        std::min(fault.end + estimate.calibration.time_offset, estimate.times.back());
    if (fault.notable && start < end) all.push_back({start, end});
  }
  std::ranges::sort(all, {}, &Interval::start);
  std::vector<Interval> out;
  for (const Interval& each : all) {
    if (out.empty() || out.back().end < each.start) out.push_back(each);
    out.back().end = std::max(out.back().end, each.end);
  }
  return out;
}

/// The IMU and the bias terms fix all but the first keyframe, so the other rows are the surplus.
double degrees_of_freedom(const Estimate& estimate) {
  double rows = -9;
  for (const Fix& fix : estimate.gnss.fixes) {
    for (const Measurement& part : fix.parts) {
      for (int axis = 0; axis < 3; ++axis) rows += !part.rejected && part.measures(axis);
    }
  }
  // At rest, a keyframe's nine numbers are known.
  for (const EdgeData& data : estimate.edges) rows += data.rest ? 9 : 0;
  return std::max(rows, 1.0);
}

}  // namespace

void assess_trajectory(const Estimate& estimate, SmoothResult& result) {
  Trajectory& trajectory = result.trajectory;
  trajectory.clock = estimate.imu.clock;
  if (estimate.gnss.frame) trajectory.origin = estimate.gnss.frame->origin();
  trajectory.points.resize(estimate.times.size());
  std::vector<double> heading_sigmas(estimate.times.size());
  const NormalEquations equations = factor_posterior(estimate, steady_edges(estimate));
  const CalibrationSpread spread = calibration_spread(estimate, equations);
  result.calibration = spread.calibration;
  equations.visit_covariances([&](std::size_t k, const EdgeMatrix& own) {
    EdgeMatrix covariance = own;
    for (const Eigen::VectorXd& mode : spread.modes) {
      const EdgeVector part = equations.gather(mode, k);
      covariance += part.lazyProduct(part.transpose());
    }
    heading_sigmas[k] = fill_point(estimate, k, tangent::kFirst, covariance, trajectory.points[k]);
    if (k + 1 < estimate.edges.size()) return;
    heading_sigmas.back() =
        fill_point(estimate, k, tangent::kSecond, covariance, trajectory.points.back());
  });
  const Vector3d hidden = hidden_variances(estimate);
  for (TrajectoryPoint& point : trajectory.points)
    point.position_sigma = (point.position_sigma.cwiseAbs2() + hidden).cwiseSqrt();
  result.heading_undetermined = stretches_where(estimate, [&](std::size_t k) {
    return !(std::max(heading_sigmas[k], heading_sigmas[k + 1]) < kDeterminedHeading);
  });
  result.heading_determined = quantile(heading_sigmas, 0.5) < kDeterminedHeading;
}

void assess_fit(const Estimate& estimate, SmoothResult& result) {
  Fit& fit = result.fit;
  const double freedom = degrees_of_freedom(estimate);
  fit.reduced_chi_square =
      cost(estimate.problem, estimate.state, estimate.options.threads) / freedom;
  fit.fits = fit.reduced_chi_square < 2 + 4 * std::sqrt(2 / freedom);
  fit.noise = overall_densities(estimate);
  fit.imu_faults = list_imu_faults(estimate);
  fit.fixes = fix_residuals(estimate);
  fit.outages = find_outages(estimate.gnss.fixes);
  fit.rest =
      stretches_where(estimate, [&](std::size_t k) { return estimate.edges[k].rest.has_value(); });
}

}  // namespace certinav
