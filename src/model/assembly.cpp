#include "model/assembly.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "factors/cost.h"
#include "factors/linear.h"
#include "factors/motion.h"
#include "model/edge_rows.h"

namespace certinav {
namespace {

/// The whitened rows of an edge's readings and of its rest.
LinearTerms linear_terms(const Model& model, std::size_t k) {
  EdgeRows edge = edge_rows(model, k);
  whiten(edge, edge.rows);
  const std::optional<Stillness>& rest = model.rest(k);
  const LinearTerms still =
      rest ? zero_velocity_rows(*rest, model.increments.edges[k].imu.duration) : LinearTerms();
  const auto is_used = [](const FilterStep& step) { return step.precision > 0; };
  const int modes = edge.mode_columns;
  LinearTerms rows = LinearTerms::Zero(
      std::ranges::count_if(edge.steps, is_used) + still.rows() + modes, edge.rows.cols());
  rows.topLeftCorner(still.rows(), still.cols()) = still;
  Eigen::Index next = still.rows();
  for (Eigen::Index row = 0; row < edge.rows.rows(); ++row) {
    if (is_used(edge.steps[row])) rows.row(next++) = edge.rows.row(row);
  }
  rows.bottomRightCorner(modes, modes).setIdentity();
  // Up to about twice the columns, rows cost less to keep than to compress.
  return modes > 0 || rows.rows() > 2 * rows.cols() ? compressed(rows, modes) : rows;
}

Bias per_sensor(double gyro, double accel) {
  Bias out;
  out << gyro, gyro, gyro, accel, accel, accel;
  return out;
}

/// The time from each bias block to the next. Blocks that the user counted out are taken as equal.
std::vector<double> block_steps(const Layout& layout, const SmoothOptions& options) {
  const std::size_t blocks = layout.blocks.back() + 1;
  const double duration = layout.times.back() - layout.times.front();
  const bool equal = options.plain || options.bias.blocks;
  std::vector<double> steps(blocks - 1, equal ? duration / static_cast<double>(blocks) : 0);
  for (std::size_t k = 0; !equal && k < layout.edges(); ++k) {
    const std::size_t block = layout.blocks[k];
    const double half = (layout.times[k + 1] - layout.times[k]) / 2;
    if (block > 0) steps[block - 1] += half;
    if (block + 1 < blocks) steps[block] += half;
  }
  return steps;
}

/// How far the biases are from the nominal ones.
struct Correction {
  double largest = 0;    ///< rad/s or m/s^2
  double remainder = 0;  ///< about the largest whitened error that this leaves in an edge
};

Correction bias_correction(const Solution& solution) {
  Correction out;
  for (const Edge& edge : solution.problem.edges) {
    const Bias change = solution.state.biases[edge.bias_block] - edge.imu.nominal_bias;
    const Eigen::Vector3d precisions = isotropic_precisions(edge.imu);
    const double turn = edge.imu.duration * change.head<3>().norm();
    const double gain =
        turn * edge.imu.velocity.norm() / 3 + edge.imu.duration * change.tail<3>().norm();
    out.largest = std::max(out.largest, change.cwiseAbs().maxCoeff());
    out.remainder =
        std::max(out.remainder,
                 turn / 2 * (turn * std::sqrt(precisions[0]) + gain * std::sqrt(precisions[1])));
  }
  return out;
}

void reintegrate(const Logs& logs, const Decisions& decisions, Solution& solution) {
  Layout layout = std::move(solution.increments.layout);
  solution.increments = {};  // so that a long log's are not held twice
  solution.increments = integrate(logs, decisions, std::move(layout), solution.state);
}

void reassemble(const Logs& logs, const Decisions& decisions, Solution& solution) {
  solution.problem = {};
  solution.problem = assemble({logs, decisions, solution.increments});
  Eigen::MatrixXd& slow = solution.state.slow;
  const auto keyframes = std::ssize(solution.state.keyframes);
  if (slow.rows() != solution.problem.slow_states || slow.cols() != keyframes)
    slow.setZero(solution.problem.slow_states, keyframes);
}

}  // namespace

Problem assemble(const Model& model) {
  const SmoothOptions& options = model.logs.options;
  const Layout& layout = model.increments.layout;
  Problem problem;
  problem.model = options.model;
  problem.bias_mean = options.bias.mean;
  problem.bias_weights = per_sensor(1 / options.bias.gyro_sigma, 1 / options.bias.accel_sigma);
  problem.slow_states = model.slow_states();
  const Bias walk = per_sensor(model.noise.imu[kGyro].walk, model.noise.imu[kAccel].walk);
  for (const double step : block_steps(layout, options))
    problem.walk_weights.emplace_back((std::sqrt(step) * walk).cwiseInverse());
  problem.edges.resize(layout.edges());
  model.slow_errors();  // now, while all threads are free to help
  for_each_edge(model.logs, layout.edges(), [&](std::size_t k) {
    const EdgeIncrements& increments = model.increments.edges[k];
    Edge& edge = problem.edges[k];
    edge.linear = linear_terms(model, k);
    edge.imu = increments.imu;
    edge.earth = increments.earth;
    edge.bias_block = layout.blocks[k];
    edge.imu.covariance = increments.unit_covariance.scaled(model.imu_variance(k, kGyro),
                                                            model.imu_variance(k, kAccel));
  });
  return problem;
}

Solution pose(const Logs& logs, const Decisions& decisions, Layout layout, State state) {
  Solution out{integrate(logs, decisions, std::move(layout), state), {}, std::move(state)};
  reassemble(logs, decisions, out);
  out.cost = cost(out.problem, out.state, logs.options.threads);
  return out;
}

DescentOptions descent_options(const Logs& logs, DescentOptions limits) {
  limits.heartbeat = logs.heartbeat;
  limits.threads = logs.options.threads;
  return limits;
}

Solution solve(const Logs& logs, const Decisions& decisions, Solution last, Effort effort) {
  constexpr double kSettled = 1e-7;   // rad/s and m/s^2
  constexpr double kHarmless = 0.05;  // sigmas of remainder, for a decision
  const SmoothOptions& options = logs.options;
  if (effort == Effort::kNone) {
    reassemble(logs, decisions, last);
    return last;
  }
  const bool full = effort == Effort::kFull;
  const int rounds = options.bias.fixed_nominal ? 1 : full ? 20 : effort == Effort::kRough ? 4 : 1;
  const DescentOptions rough = descent_options(
      logs, effort == Effort::kBrief ? DescentOptions{6, 1e-2} : DescentOptions{25, 1e-4});
  const Eigen::VectorXd& constants = decisions.constants.values;
  const bool stale = last.increments.constants.size() != constants.size() ||
                     last.increments.constants != constants ||
                     last.increments.first_records.size() != logs.series.size();
  // Only a default run's gravity depends on the positions.
  bool integrating =
      stale || (options.bias.fixed_nominal ? full && !options.plain
                                           : bias_correction(last).remainder > kHarmless);
  for (int round = 1;; ++round, integrating = true) {
    if (integrating) reintegrate(logs, decisions, last);
    reassemble(logs, decisions, last);
    last.cost = descend(last.problem, last.state, rough);
    const Correction correction = bias_correction(last);
    if (!full && (round == rounds || correction.remainder < kHarmless)) return last;
    // Polishing is wasted on a problem that is about to change.
    if (!full || (round < rounds && correction.largest > 10 * kSettled)) continue;
    last.cost = descend(last.problem, last.state, descent_options(logs));
    if (round == rounds || bias_correction(last).largest < kSettled) return last;
  }
}

NavState state_within(const Solution& solution, std::size_t edge, double time,
                      Integrator& integrator) {
  const Preintegration& whole = solution.problem.edges[edge].imu;
  integrator.advance_to(time);
  const Bridge bridge = make_bridge(whole, integrator.motion(),
                                    (time - solution.layout().times[edge]) / whole.duration);
  return bridged_state(bridge, whole, edge_point(solution.problem, solution.state, edge));
}

State state_on(const Logs& logs, const Solution& solution, const Layout& layout) {
  const Layout& own = solution.layout();
  const State& state = solution.state;
  State out{std::vector(layout.times.size(), state.keyframes.back()),
            std::vector<Bias>(layout.blocks.back() + 1),
            state.slow.rightCols(1).replicate(1, std::ssize(layout.times))};
  for_each_edge(logs, own.edges(), [&](std::size_t k) {
    Integrator integrator = integrator_at(logs, solution.increments, k);
    for (auto row = std::ranges::lower_bound(layout.times, own.times[k]) - layout.times.begin();
         layout.times[row] < own.times[k + 1]; ++row) {
      out.keyframes[row] = layout.times[row] == own.times[k]
                               ? state.keyframes[k]
                               : state_within(solution, k, layout.times[row], integrator);
      out.slow.col(row) = state.slow.col(static_cast<Eigen::Index>(k));
      if (row == 0 || layout.blocks[row] != layout.blocks[row - 1])
        out.biases[layout.blocks[row]] = state.biases[own.blocks[k]];
    }
  });
  return out;
}

}  // namespace certinav
