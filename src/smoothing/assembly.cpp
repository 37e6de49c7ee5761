#include "smoothing/assembly.h"

#include <algorithm>
#include <cmath>

#include "factors/motion.h"
#include "geometry/rotation.h"
#include "smoothing/fix_terms.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

/// The rate and the force at a fix, averaged over just long enough to calm noise and vibration.
void read_moment(const Estimate& estimate, double imu_time, const Bias& bias, FixMoment& moment) {
  const double back = 0.5 * estimate.velocity_lag;
  const double half = std::max(kMomentReach, std::abs(back));
  Integrator integrator(estimate.imu, imu_time - back - half, bias, false);
  integrator.advance_to(imu_time - back + half);
  const NavState motion = integrator.motion();
  moment.rate = log_map(motion.rotation) / (2 * half);
  moment.force = exp_map(-(half + back) * moment.rate) * motion.velocity / (2 * half);
}

void integrate_edge(Estimate& estimate, std::size_t k) {
  Edge& edge = estimate.problem.edges[k];
  EdgeData& data = estimate.edges[k];
  const SmoothOptions& options = estimate.options;
  const double offset = estimate.calibration.time_offset;
  edge.imu.nominal_bias =
      options.bias.fixed_nominal ? options.bias.mean : estimate.state.biases[edge.bias_block];
  Integrator integrator = integrator_at(estimate, k);
  std::vector<NavState> partials;
  for (std::size_t fix = data.first_fix; fix < data.end_fix; ++fix) {
    integrator.advance_to(estimate.gnss.fixes[fix].time - offset);
    partials.push_back(integrator.motion());
  }
  integrator.advance_to(estimate.times[k + 1] - offset);
  edge.imu = integrator.increments();
  edge.earth = earth_during(estimate, k);
  data.unit_covariance = integrator.unit_covariance();

  const double duration = estimate.times[k + 1] - estimate.times[k];
  // In a long edge, the bridge's errors are whitened together instead.
  const double wander = estimate.thinned ? 0 : wander_of(estimate, k);
  const bool swings = !options.plain || !estimate.calibration.lever_arm.isZero(0);
  for (std::size_t index = data.first_fix; index < data.end_fix; ++index) {
    const Fix& fix = estimate.gnss.fixes[index];
    FixMoment& moment = estimate.moments[index];
    const double share = (fix.time - estimate.times[k]) / duration;
    moment.bridge = make_bridge(edge.imu, partials[index - data.first_fix], share);
    moment.bridge_variances << wander * bridge_covariance({share, false}, {share, false}, duration),
        wander * bridge_covariance({share, true}, {share, true}, duration);
    if (data.rest || share == 1) {
      moment.bridge.position.setZero();
      moment.bridge.velocity.setZero();
    }
    if (swings && fix.parts[kVelocityPart].present()) {
      read_moment(estimate, fix.time - offset, edge.imu.nominal_bias, moment);
    }
  }
}

/// At rest, neither keyframe moves, and both have the same attitude and position.
LinearTerms rest_rows(const Stillness& rest, double duration) {
  LinearTerms rows = LinearTerms::Zero(18, column::kCount);
  const auto set = [&](int row, int count, int offset, double weight) {
    for (int k = 0; k < count; ++k) rows(row + k, offset + k) = weight;
  };
  const double turn = 1 / (std::sqrt(2) * rest.turn);  // |R_j - R_i|^2 is twice the squared angle
  set(0, 9, column::kFirst, -turn);
  set(0, 9, column::kSecond, turn);
  const double shift = 2 / (rest.speed * duration);
  set(9, 3, column::kFirst + column::kPosition, -shift);
  set(9, 3, column::kSecond + column::kPosition, shift);
  const double speed = 1 / (std::sqrt(2) * rest.speed);  // each keyframe is in two edges
  set(12, 3, column::kFirst + column::kVelocity, speed);
  set(15, 3, column::kSecond + column::kVelocity, speed);
  return rows;
}

void weigh_edge(Estimate& estimate, std::size_t k) {
  Edge& edge = estimate.problem.edges[k];
  const EdgeData& data = estimate.edges[k];
  edge.imu.covariance =
      data.unit_covariance.scaled(estimate.noise.imu[kGyro].variance(data.strain[kGyro]),
                                  estimate.noise.imu[kAccel].variance(data.strain[kAccel]));
  const std::vector<LinearRow> fixes = whitened_fix_rows(estimate, k);
  LinearTerms rows = data.rest ? rest_rows(*data.rest, edge.imu.duration) : LinearTerms();
  Eigen::Index next = rows.rows();
  rows.conservativeResize(next + std::ssize(fixes), Eigen::NoChange);
  for (const LinearRow& row : fixes) rows.row(next++) = row;
  edge.linear = rows.rows() > column::kCount ? compressed(rows) : rows;
}

Bias per_sensor(double gyro, double accel) {
  Bias out;
  out << Vector3d::Constant(gyro), Vector3d::Constant(accel);
  return out;
}

/// The time from each bias block to the next. Blocks that the user counted out are taken as equal.
std::vector<double> block_steps(const Estimate& estimate) {
  const std::size_t blocks = estimate.state.biases.size();
  const double duration = estimate.times.back() - estimate.times.front();
  const bool equal = estimate.options.plain || estimate.options.bias.blocks;
  std::vector<double> steps(blocks - 1, equal ? duration / static_cast<double>(blocks) : 0);
  for (std::size_t k = 0; !equal && k < estimate.edges.size(); ++k) {
    const std::size_t block = estimate.problem.edges[k].bias_block;
    const double half = (estimate.times[k + 1] - estimate.times[k]) / 2;
    if (block > 0) steps[block - 1] += half;
    if (block + 1 < blocks) steps[block] += half;
  }
  return steps;
}

double largest_bias_correction(const Estimate& estimate) {
  double largest = 0;
  for (const Edge& edge : estimate.problem.edges) {
    const Bias correction = estimate.state.biases[edge.bias_block] - edge.imu.nominal_bias;
    largest = std::max(largest, correction.cwiseAbs().maxCoeff());
  }
  return largest;
}

}  // namespace

EarthMotion earth_during(const Estimate& estimate, std::size_t k) {
  const double duration = estimate.times[k + 1] - estimate.times[k];
  const std::optional<LocalFrame>& frame = estimate.gnss.frame;
  if (estimate.options.plain || !frame) {
    return earth_motion({0, 0, -estimate.gravity}, Vector3d::Zero(), duration);
  }
  const std::vector<NavState>& keyframes = estimate.state.keyframes;
  Vector3d gravity = frame->gravity(0.5 * (keyframes[k].position + keyframes[k + 1].position));
  if (estimate.options.gravity) gravity = estimate.gravity * gravity.normalized();
  return earth_motion(gravity, frame->earth_rate(), duration);
}

Integrator integrator_at(const Estimate& estimate, std::size_t edge) {
  return {estimate.imu, estimate.times[edge] - estimate.calibration.time_offset,
          estimate.problem.edges[edge].imu.nominal_bias, estimate.options.plain};
}

NavState state_within(const Estimate& estimate, std::size_t edge, double time,
                      Integrator& integrator) {
  const Preintegration& whole = estimate.problem.edges[edge].imu;
  integrator.advance_to(time - estimate.calibration.time_offset);
  const Bridge bridge =
      make_bridge(whole, integrator.motion(), (time - estimate.times[edge]) / whole.duration);
  return bridged_state(bridge, whole, edge_point(estimate.problem, estimate.state, edge));
}

void integrate(Estimate& estimate) {
  for_each_edge(estimate, [&](std::size_t k) { integrate_edge(estimate, k); });
}

void weigh(Estimate& estimate) {
  const BiasOptions& prior = estimate.options.bias;

  const Bias walk = per_sensor(estimate.noise.imu[kGyro].walk, estimate.noise.imu[kAccel].walk);
  Problem& problem = estimate.problem;
  problem.model = estimate.options.model;
  problem.bias_mean = prior.mean;
  problem.bias_weights = per_sensor(1 / prior.gyro_sigma, 1 / prior.accel_sigma);
  problem.walk_weights.clear();
  for (const double step : block_steps(estimate))
    problem.walk_weights.emplace_back((std::sqrt(step) * walk).cwiseInverse());
  for_each_edge(estimate, [&](std::size_t k) { weigh_edge(estimate, k); });
}

DescentOptions descent_options(const Estimate& estimate, DescentOptions limits) {
  limits.heartbeat = [&estimate] { report_progress(estimate); };
  limits.threads = estimate.options.threads;
  return limits;
}

double readjust(Estimate& estimate) {
  weigh(estimate);
  return descend(estimate.problem, estimate.state, descent_options(estimate, {25, 1e-5}));
}

double settle(Estimate& estimate, bool rough) {
  constexpr double kSettled = 1e-7;  // rad/s and m/s^2
  constexpr double kNear = 2e-3;
  const int rounds = rough ? 4 : 20;
  const DescentOptions tight = descent_options(estimate);

  const bool once = estimate.options.bias.fixed_nominal;
  for (int round = 1;; ++round) {
    // In such a plain run, nothing has changed since the first guess pre-integrated.
    if (!once || !estimate.options.plain) integrate(estimate);
    double value = readjust(estimate);
    const bool last = once || round == rounds;
    if (!last && largest_bias_correction(estimate) > kNear) continue;
    if (rough) return value;
    // Polishing is wasted on a problem that is about to change.
    if (!last && largest_bias_correction(estimate) > 10 * kSettled) continue;
    value = descend(estimate.problem, estimate.state, tight);
    if (last || largest_bias_correction(estimate) < kSettled) return value;
  }
}

}  // namespace certinav
