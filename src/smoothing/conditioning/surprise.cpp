#include "smoothing/conditioning/surprise.h"

#include <algorithm>
#include <cmath>

#include "factors/body.h"
#include "geometry/whitening.h"
#include "parallel.h"
#include "smoothing/fix_terms.h"
#include "smoothing/posterior.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// A measurement's residual and the estimate's variance there, in stated sigmas.
struct Deviation {
  Vector3d error = Vector3d::Zero();
  Vector3d spread = Vector3d::Zero();
  double wander = 0;  ///< the squared density of the IMU's error in acceleration
};

using Deviations = std::vector<std::array<Deviation, 2>>;

std::array<ShockTest, 2> test_for_shocks(const Estimate& estimate, std::size_t k,
                                         const EdgeVector& step, const EdgeMatrix& covariance) {
  const Edge& edge = estimate.problem.edges[k];
  const BodyFactor factor(edge, edge_point(estimate.problem, estimate.state, k));
  const EdgeJacobian<9> jacobian = factor.jacobian().topRows<9>();
  const Matrix9d unexplained = (1 + 1e-6) * Matrix9d::Identity() - propagated(jacobian, covariance);
  const Vector9d residual = factor.residual().head<9>() + jacobian.lazyProduct(step);
  std::array<ShockTest, 2> out;
  for (const int sensor : {kGyro, kAccel}) {
    // An error that is constant over the edge acts as a bias does.
    const Eigen::Matrix<double, 9, 3> effect = jacobian.middleCols<3>(tangent::kBias + 3 * sensor);
    const Eigen::Matrix<double, 9, 3> half = unexplained.lazyProduct(effect);
    const Matrix3d root = whitening<3>(effect.transpose().lazyProduct(half));
    Matrix3d spread = root.transpose() * root;
    const Vector3d error = spread * effect.transpose().lazyProduct(residual).eval();
    spread.diagonal().array() -= 0.999 * estimate.edges[k].strain[sensor].shock / edge.imu.duration;
    const double square = (whitening(spread) * error).squaredNorm();
    if (std::isfinite(square)) out[sensor] = {square, error.squaredNorm() * edge.imu.duration};
  }
  return out;
}

void measure_deviations(const Estimate& estimate, std::size_t k, const EdgeVector& step,
                        const EdgeMatrix& covariance, Deviations& deviations,
                        std::vector<Vector3d>& position_errors) {
  const EdgePoint point = edge_point(estimate.problem, estimate.state, k);
  const LinearRow values = linear_values(point);
  for (std::size_t fix = estimate.edges[k].first_fix; fix < estimate.edges[k].end_fix; ++fix) {
    for (const int part : {kPositionPart, kVelocityPart}) {
      const Measurement& measurement = estimate.gnss.fixes[fix].parts[part];
      if (!measurement.present()) continue;
      const VectorTerms terms = fix_error(estimate, k, fix, part);
      const Vector3d error = -terms.lazyProduct(values);
      if (part == kPositionPart) position_errors[fix] = error;
      Deviation& deviation = deviations[fix][part];
      deviation.error = measurement.unit * error;
      deviation.wander = wander_of(estimate, k);
      const VectorTerms rows = measurement.unit.lazyProduct(terms);
      for (int axis = 0; axis < 3; ++axis) {
        const EdgeVector gradient = linear_gradient(rows.row(axis), point);
        deviation.error[axis] -= gradient.dot(step);
        deviation.spread[axis] = std::max(0.0, gradient.dot(sparse_product(covariance, gradient)));
      }
    }
  }
}

/// A trusted fix beside another, which tells of that one's slow error.
struct Neighbour {
  double interval = 1e9;
  Vector3d error = Vector3d::Zero();
};

Neighbour neighbour_of(const std::vector<Fix>& fixes, const Deviations& deviations, std::size_t fix,
                       int part, std::ptrdiff_t direction) {
  constexpr double kReach = 2.5;      // s
  constexpr double kSoundSlack = 12;  // in stated variances, summed over the axes
  // An index that runs below zero wraps round, and ends the loop.
  for (std::size_t k = fix + direction; k < fixes.size(); k += direction) {
    const double interval = std::abs(fixes[k].time - fixes[fix].time);
    if (interval > kReach) break;
    const Measurement& other = fixes[k].parts[part];
    const bool sound = other.slack * other.unit.squaredNorm() < kSoundSlack;
    if (other.used() && sound) return {interval, deviations[k][part].error};
  }
  return {};
}

Surprise surprise_of(const Estimate& estimate, const Deviations& deviations, std::size_t fix,
                     int part) {
  const Measurement& measurement = estimate.gnss.fixes[fix].parts[part];
  const Deviation& own = deviations[fix][part];
  const Neighbour before = neighbour_of(estimate.gnss.fixes, deviations, fix, part, -1);
  const Neighbour after = neighbour_of(estimate.gnss.fixes, deviations, fix, part, 1);
  const double near = std::min({before.interval, after.interval, 3.0});
  const double drift = own.wander * (part == kPositionPart ? near * near * near / 6 : near / 2);
  Surprise out;
  for (int axis = 0; axis < 3; ++axis) {
    if (!measurement.measures(axis)) continue;
    // A Gauss-Markov error, given its values before and after.
    const ChannelNoise& noise = estimate.noise.gnss[channel_of(part, axis)];
    const double a = noise.correlation(before.interval);
    const double b = noise.correlation(after.interval);
    const double from_before = a * (1 - b * b) / (1 - a * a * b * b);
    const double from_after = b * (1 - a * a) / (1 - a * a * b * b);
    const double error =
        own.error[axis] - from_before * before.error[axis] - from_after * after.error[axis];
    const double precision = measurement.unit.row(axis).squaredNorm();
    const double variance = noise.scale * noise.scale * (1 - a * from_before - b * from_after) +
                            estimate.moments[fix].bridge_variances[part] * precision;
    // The estimate's own error drops out as far as the neighbours share it.
    const double shared = from_before + from_after;
    const double spread = own.spread[axis] * (1 - shared) * (1 - shared);
    const double pull =
        measurement.rejected ? 0 : spread / (variance + measurement.slack * precision);
    // A fix that alone determines the estimate there cannot be tested.
    const double free = pull < 1 - 1e-7 ? 1 - pull : 1;
    const double unseen = measurement.rejected ? shared * drift * precision : 0;
    out.error[axis] = error / free;
    out.square[axis] = std::pow(error / free, 2) / (variance + spread / free + unseen);
  }
  return out;
}

}  // namespace

Surprises measure_surprises(const Estimate& estimate) {
  const std::size_t count = estimate.gnss.fixes.size();
  Surprises out;
  out.fixes.resize(count);
  out.position_errors.assign(count, Vector3d::Zero());
  out.edges.resize(estimate.edges.size());
  Deviations deviations(count);
  // A residual that its own fix holds near zero is magnified, so it must be the exact minimum's.
  const NormalEquations equations = factor_posterior(estimate);
  const Eigen::VectorXd step = -equations.solve(equations.gradient());
  equations.visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
    const EdgeVector own = equations.gather(step, k);
    out.edges[k] = test_for_shocks(estimate, k, own, covariance);
    measure_deviations(estimate, k, own, covariance, deviations, out.position_errors);
  });
  parallel_batches(count, 32, estimate.options.threads, [&](std::size_t fix) {
    for (const int part : {kPositionPart, kVelocityPart}) {
      out.fixes[fix][part] = surprise_of(estimate, deviations, fix, part);
    }
  });
  return out;
}

}  // namespace certinav
