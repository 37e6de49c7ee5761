#include "smoothing/assessment.h"

#include <algorithm>
#include <cmath>

#include "model/posterior.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"
#include "tuning/calibration.h"

namespace certinav {
namespace {

constexpr double kDeterminedHeading = 10 * kDegree;  // rad, one sigma

/// Fills in a keyframe's point from an edge at it, and returns the sigma of its heading.
double fill_point(const Solution& solution, std::size_t edge, int offset,
                  const EdgeMatrix& covariance, TrajectoryPoint& point) {
  const std::size_t keyframe = offset == tangent::kFirst ? edge : edge + 1;
  point.time = solution.layout().times[keyframe];
  point.state = solution.state.keyframes[keyframe];
  point.bias = solution.state.biases[solution.layout().blocks[edge]];
  const EdgeVector sigmas = covariance.diagonal().cwiseMax(0).cwiseSqrt();
  point.velocity_sigma = sigmas.segment<3>(offset + tangent::kVelocity);
  point.position_sigma = sigmas.segment<3>(offset + tangent::kPosition);
  point.bias_sigma = sigmas.segment<6>(tangent::kBias);
  const Eigen::Matrix3d& R = point.state.rotation;
  const Eigen::Matrix3d attitude = R * covariance.block<3, 3>(offset, offset) * R.transpose();
  point.attitude_sigma =
      attitude.diagonal().cwiseMax(0).cwiseMin(kUnknownAngleVariance).cwiseSqrt();
  const Eigen::Vector3d up = solution.increments.edges[edge].up();
  return std::sqrt(up.dot(attitude * up));
}

Calibration calibration_of(const Model& model, const Eigen::VectorXd& sigmas) {
  const Constants& constants = model.decisions.constants;
  Calibration out;
  out.time_offset = constants.values[constant::kTimeOffset];
  if (sigmas[constant::kTimeOffset] > 0) out.time_offset_sigma = sigmas[constant::kTimeOffset];
  // The receiver's constants follow the IMU's, and start with the lever arm.
  out.lever_arm = constants.values.segment<3>(constant::kImuCount);
  if (sigmas[constant::kImuCount] > 0) out.lever_arm_sigma = sigmas.segment<3>(constant::kImuCount);
  for (const PlacedSeries& series : model.logs.series) {
    if (!out.mounting) out.mounting = series.sensor->mounting(series.own(constants.values));
  }
  for (const PlacedGroup& group : model.logs.groups) {
    if (sigmas[group.first] == 0) continue;
    out.constants.push_back({group.name, group.unit,
                             constants.values.segment(group.first, group.size()),
                             sigmas.segment(group.first, group.size())});
  }
  return out;
}

}  // namespace

AssessedTrajectory assess_trajectory(const Model& model, const Solution& solution,
                                     const std::vector<char>& contested) {
  const std::size_t count = solution.state.keyframes.size();
  CalibrationSpread spread = calibration_spread(model, solution);
  AssessedTrajectory out;
  out.calibration = calibration_of(model, spread.sigmas);
  out.warnings = std::move(spread.notes);
  Trajectory& trajectory = out.trajectory;
  trajectory.clock = model.logs.imu.clock;
  if (const auto& frame = model.logs.gnss->frame) trajectory.origin = frame->origin();
  trajectory.points.resize(count);
  std::vector<double> heading_sigmas(count);
  const NormalEquations equations = factor_cautious_posterior(model, solution);
  equations.visit_covariances([&](std::size_t k, const EdgeMatrix& own) {
    EdgeMatrix covariance = own;
    for (const Eigen::VectorXd& mode : spread.modes) {
      const EdgeVector part = equations.gather(mode, k);
      add_product(1, {part.data(), 0}, {part.data(), 0, 1}, {covariance.data(), covariance.rows()},
                  {tangent::kCount, 1, tangent::kCount});
    }
    heading_sigmas[k] = fill_point(solution, k, tangent::kFirst, covariance, trajectory.points[k]);
    if (k + 2 < count) return;
    heading_sigmas.back() =
        fill_point(solution, k, tangent::kSecond, covariance, trajectory.points.back());
  });
  for (std::size_t k = 0; k < contested.size(); ++k) {
    if (contested[k] == 0) continue;
    heading_sigmas[k] = trajectory.points[k].attitude_sigma.z() = std::sqrt(kUnknownAngleVariance);
  }
  out.heading_undetermined = stretches_where(solution.layout(), [&](std::size_t k) {
    return !(std::max(heading_sigmas[k], heading_sigmas[k + 1]) < kDeterminedHeading);
  });
  out.heading_determined = contested.empty() && quantile(heading_sigmas, 0.5) < kDeterminedHeading;
  return out;
}

}  // namespace certinav
