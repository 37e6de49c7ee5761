// With H the Hessian and C the covariance of each term, the deviance is
//
//     least cost + log det H + sum of log det C.
//
// Its slope along any change of one C needs only that term's residual at the minimum and its share
// of inv(H), so one pass over the marginal covariances gives the whole gradient.
#include "smoothing/conditioning/likelihood.h"

#include <algorithm>
#include <cmath>

#include "factors/body.h"
#include "factors/cost.h"
#include "smoothing/fix_terms.h"
#include "smoothing/posterior.h"

namespace certinav {
namespace {

using namespace noise_index;

/// Sums over the terms. The slope by the log of a sigma is twice `freedom` less `misfit`: what the
/// residuals should have summed to under that sigma, and what they do.
struct NoiseSums {
  double log_determinant = 0;
  NoiseVector freedom = NoiseVector::Zero();
  NoiseVector misfit = NoiseVector::Zero();
  NoiseVector time_curvature = NoiseVector::Zero();

  void add(int index, double share, double own_freedom, double own_misfit) {
    freedom[index] += share * own_freedom;
    misfit[index] += share * own_misfit;
  }
  void add(const NoiseSums& other) {
    log_determinant += other.log_determinant;
    freedom += other.freedom;
    misfit += other.misfit;
    time_curvature += other.time_curvature;
  }
};

void add_imu_term(const Estimate& estimate, std::size_t k, const EdgeVector& step,
                  const EdgeMatrix& covariance, NoiseSums& sums) {
  const BodyFactor factor(estimate.problem.edges[k],
                          edge_point(estimate.problem, estimate.state, k));
  const Matrix9d& whitener = factor.whitener();
  const EdgeJacobian<9> jacobian = factor.jacobian().topRows<9>();
  const Vector9d residual = factor.residual().head<9>() + jacobian.lazyProduct(step);
  const Matrix9d unexplained = Matrix9d::Identity() - propagated(jacobian, covariance);
  sums.log_determinant -= 2 * std::log(whitener.diagonal().prod());

  const EdgeData& data = estimate.edges[k];
  const Vector9d pull = whitener.transpose().lazyProduct(residual);
  const Matrix9d half = unexplained.lazyProduct(whitener);
  const Matrix9d slack = whitener.transpose().lazyProduct(half);
  for (const int sensor : {kGyro, kAccel}) {
    const Matrix9d unit =
        data.unit_covariance.scaled(sensor == kGyro ? 1 : 0, sensor == kAccel ? 1 : 0);
    const double freedom = unit.cwiseProduct(slack).sum();
    const double misfit = pull.dot(unit.lazyProduct(pull));
    const SensorNoise& noise = estimate.noise.imu[sensor];
    const Strain& strain = data.strain[sensor];
    const int base = kPerSensor * sensor;
    sums.add(base + kFloor, noise.floor * noise.floor, freedom, misfit);
    sums.add(base + kVibration, noise.vibration * noise.vibration * strain.vibration, freedom,
             misfit);
    sums.add(base + kMotion, noise.motion * noise.motion * strain.motion, freedom, misfit);
  }
}

void add_fix_terms(const Estimate& estimate, std::size_t k, const EdgeVector& step,
                   const EdgeMatrix& covariance, NoiseSums& sums) {
  const EdgePoint point = edge_point(estimate.problem, estimate.state, k);
  const LinearRow values = linear_values(point);
  const std::vector<ErrorTerm> terms = error_terms(estimate, k);
  struct Spread {
    double error;
    double variance;
    EdgeVector cross;  ///< its covariance with the edge's variables
  };
  std::vector<Spread> spreads;
  spreads.reserve(terms.size());
  for (const ErrorTerm& term : terms) {
    const EdgeVector gradient = linear_gradient(term.row, point);
    const EdgeVector cross = sparse_product(covariance, gradient);
    const Spread& own = spreads.emplace_back(
        Spread{term.row.dot(values) + gradient.dot(step), gradient.dot(cross), cross});
    if (!term.own) continue;
    const Spread& before = term.previous ? spreads[*term.previous] : own;
    const double shared = gradient.dot(before.cross);
    const Innovation innovation = innovation_of(estimate, term);
    const double carried = innovation.carried;
    const double residual = own.error - carried * before.error;
    const double spread = own.variance - 2 * carried * shared + carried * carried * before.variance;
    const double freedom = 1 - spread / innovation.variance;
    const double misfit = residual * residual / innovation.variance;
    const int channel = channel_of(term.part, term.axis);
    sums.log_determinant += std::log(innovation.variance);
    sums.add(kScales + channel, innovation.scaled_share, freedom, misfit);
    sums.add(kTimes + channel, innovation.log_variance_slope / 2, freedom, misfit);
    const double lagged = residual * before.error + shared - carried * before.variance;
    sums.misfit[kTimes + channel] += innovation.carried_slope * lagged / innovation.variance;
    sums.time_curvature[kTimes + channel] += 2 * std::pow(innovation.carried_slope, 2) /
                                             (1 - carried * carried) * std::max(freedom, 0.0);
  }
}

void add_walk_terms(const Problem& problem, const State& best, const std::vector<Bias>& variances,
                    NoiseSums& sums) {
  for (std::size_t m = 0; m < variances.size(); ++m) {
    for (int axis = 0; axis < 6; ++axis) {
      const double precision = std::pow(problem.walk_weights[m][axis], 2);
      const double change = best.biases[m + 1][axis] - best.biases[m][axis];
      sums.log_determinant -= std::log(precision);
      sums.add(kPerSensor * (axis / 3) + kWalk, 1, 1 - precision * variances[m][axis],
               precision * change * change);
    }
  }
}

/// The curvature with which Newton's step scales a sigma by the root of misfit over freedom.
double rescaling_curvature(double freedom, double misfit) {
  const double low = std::max(std::min(freedom, misfit), 1e-9);
  const double high = std::max({freedom, misfit, 1.001 * low});
  return 4 * (high - low) / std::log(high / low);
}

}  // namespace

NoiseVector noise_vector(const NoiseModel& noise) {
  NoiseVector out;
  for (const int sensor : {kGyro, kAccel}) {
    const auto& [floor, vibration, motion, walk] = noise.imu[sensor];
    out.segment<kPerSensor>(kPerSensor * sensor) << floor, vibration, motion, walk;
  }
  for (int channel = 0; channel < 4; ++channel) {
    out[kScales + channel] = noise.gnss[channel].scale;
    out[kTimes + channel] = noise.gnss[channel].correlation_time;
  }
  return out;
}

NoiseModel noise_model(const NoiseVector& numbers) {
  NoiseModel out;
  for (const int sensor : {kGyro, kAccel}) {
    const auto own = numbers.segment<kPerSensor>(kPerSensor * sensor);
    out.imu[sensor] = {own[kFloor], own[kVibration], own[kMotion], own[kWalk]};
  }
  for (int channel = 0; channel < 4; ++channel) {
    out.gnss[channel] = {numbers[kScales + channel], numbers[kTimes + channel]};
  }
  return out;
}

Likelihood likelihood_of(const Estimate& estimate) {
  const NormalEquations equations = factor_posterior(estimate);
  const Eigen::VectorXd step = -equations.solve(equations.gradient());
  std::vector<NoiseSums> each(estimate.edges.size());
  const std::vector<Bias> walk_variances =
      equations.visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
        const EdgeVector part = equations.gather(step, k);
        add_imu_term(estimate, k, part, covariance, each[k]);
        add_fix_terms(estimate, k, part, covariance, each[k]);
      });
  NoiseSums sums;
  for (const NoiseSums& one : each) sums.add(one);
  add_walk_terms(estimate.problem, equations.moved(estimate.state, step), walk_variances, sums);

  Likelihood out;
  out.deviance = cost(estimate.problem, estimate.state, estimate.options.threads) +
                 step.dot(equations.gradient()) + equations.log_determinant() +
                 sums.log_determinant;
  out.gradient = 2 * (sums.freedom - sums.misfit);
  out.curvature = sums.time_curvature;
  for (int index = 0; index < kTimes; ++index) {
    out.curvature[index] = rescaling_curvature(sums.freedom[index], sums.misfit[index]);
  }
  return out;
}

}  // namespace certinav
