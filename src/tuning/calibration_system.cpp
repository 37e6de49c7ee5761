#include "tuning/calibration_system.h"

#include <algorithm>
#include <cmath>

#include "factors/body.h"
#include "factors/linear.h"
#include "model/edge_rows.h"
#include "parallel.h"

namespace certinav {
namespace {

using ImuColumns = Eigen::Matrix<double, 9, constant::kImuCount>;

/// An edge's whitened rows. Each has its gradient, then its slopes by the constants, then its
/// value.
class BorderRows {
 public:
  BorderRows(const Model& model, const Solution& solution, std::size_t k)
      : model_(model),
        k_(k),
        edge_(solution.problem.edges[k]),
        point_(edge_point(solution.problem, solution.state, k)),
        first_constant_(tangent_size(point_.slow_states())),
        value_(first_constant_ + model.logs.constant_count()) {}

  int width() const { return in_fours(value_ + 1); }

  LinearTerms of_readings() const {
    const EdgeRows edge = edge_rows(model_, k_);
    const LinearRow values = linear_values(point_, edge.rows.cols());
    LinearTerms out = LinearTerms::Zero(edge.rows.rows(), width());
    for (const Channel& channel : edge.channels) {
      for (int row = channel.begin; row < channel.end; ++row) {
        write_gradient(edge.rows, row, point_, &out(row, 0));
        out(row, value_) = edge.rows.row(row).dot(values);
        if (edge.steps[row].moment != nullptr)
          write_slopes(channel, edge.steps[row], &out(row, first_constant_));
      }
    }
    whiten(edge, out);
    return out;
  }

  LinearTerms of_imu() const {
    const BodyFactor factor(edge_, point_);
    const double duration = edge_.imu.duration;
    ImuColumns columns =
        matrix_columns(factor.whitener().transpose().lazyProduct(factor.residual().head<9>()));
    const Eigen::Vector3d lift = duration * (point_.first.rotation.transpose() * increments().up());
    columns.col(constant::kGravity).tail<6>() << lift, 0.5 * duration * lift;
    LinearTerms out = LinearTerms::Zero(9, width());
    out.leftCols<tangent::kCount>() = factor.jacobian().topRows<9>();
    out.middleCols<constant::kImuCount>(first_constant_) = factor.whitener().lazyProduct(columns);
    out.col(value_) = factor.residual().head<9>();
    return out;
  }

 private:
  const EdgeIncrements& increments() const { return model_.increments.edges[k_]; }

  Kinematics kinematics_at(const Moment& moment) const {
    const NavState state = bridged_state(moment.bridge, edge_.imu, point_);
    const Eigen::Vector3d gain =
        state.rotation * moment.force + edge_.earth.velocity / edge_.imu.duration;
    // An acceleration that may be noise alone must not pass for knowledge of a lag.
    const double noise = 3 * increments().activity.sensors[kAccel].vibration / (2 * kMomentReach);
    return {state, std::max(0.0, 1 - 3 * noise / std::max(gain.squaredNorm(), 1e-12)) * gain};
  }

  void write_slopes(const Channel& channel, const FilterStep& step, double* out) const {
    const PlacedSeries& series = model_.logs.series[channel.series];
    SensorSlopes slopes;
    series.sensor->write_slopes(
        observation_of(model_, k_, channel.series, step.record, *step.moment),
        kinematics_at(*step.moment), slopes);
    const int own =
        std::min(kMostOwnConstants, model_.logs.constant_count() - series.first_constant);
    for (int c = 0; c < own; ++c)
      out[series.first_constant + c] = slopes.by_constants(channel.row, c);
    const double earlier = model_.rest(k_) ? 0 : -slopes.by_time[channel.row];
    out[constant::kTimeOffset] = earlier;
    out[constant::kClockDrift] = earlier * (step.moment->time - model_.logs.middle());
    if (series->lag) out[series.first_constant + series->lag.value_or(0)] = earlier;
  }

  /// The IMU error's Jacobian by the sensors' matrices. `pull` is inv(covariance) error.
  ImuColumns matrix_columns(const Vector9d& pull) const {
    constexpr int kPieces = 8;
    const double span = edge_.imu.duration / kPieces;
    Integrator integrator = integrator_at(model_.logs, model_.increments, k_);
    std::array<Eigen::Matrix<double, 9, 6>, kPieces + 1> effects;
    std::array<Reading, kPieces + 1> sums;
    effects[0].setZero();
    sums[0].setZero();
    for (int piece = 1; piece <= kPieces; ++piece) {
      integrator.advance_to(model_.increments.layout.times[k_] + piece * span);
      effects[piece] = integrator.effects();
      sums[piece] = integrator.reading_sum();
    }
    const Matrix9d transport = integrator.transport();
    const Vector9d carried_pull = transport.transpose().lazyProduct(pull);
    ImuColumns out = ImuColumns::Zero();
    for (int piece = 0; piece < kPieces; ++piece) {
      const Eigen::Matrix<double, 9, 6> effect = effects[piece + 1] - effects[piece];
      // Regressing on the noisy readings would shrink every scale, so their likely noise is taken
      // off.
      Reading signal = effect.transpose().lazyProduct(carried_pull);
      for (const int sensor : {kGyro, kAccel})
        signal.segment<3>(3 * sensor) *= model_.imu_variance(k_, sensor);
      signal = (sums[piece + 1] - sums[piece] + signal) / span + edge_.imu.nominal_bias -
               model_.increments.correction.centre;
      for (const int sensor : {kGyro, kAccel}) {
        for (int entry = 0; entry < 9; ++entry) {
          out.col(matrix_constant(sensor, entry % 3, entry / 3)) -=
              signal[3 * sensor + entry / 3] * effect.col(3 * sensor + entry % 3);
        }
      }
    }
    return transport.lazyProduct(out);
  }

  const Model& model_;
  std::size_t k_;
  const Edge& edge_;
  EdgePoint point_;
  int first_constant_;
  int value_;
};

/// Column c has the products of an edge's slopes by constant c with all the columns of its rows.
Eigen::MatrixXd border_sums(const Model& model, const Solution& solution, std::size_t k,
                            bool with_imu) {
  const BorderRows rows(model, solution, k);
  const int count = model.logs.constant_count();
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(rows.width(), count);
  const auto add = [&](const LinearTerms& own) {
    if (own.rows() == 0) return;
    add_product(1, {own.data(), rows.width()},
                {own.data() + tangent_size(solution.problem.slow_states), rows.width(), 1},
                {sums.data(), rows.width()}, {rows.width(), static_cast<int>(own.rows()), count});
  };
  add(rows.of_readings());
  // At rest, the IMU's readings hold only noise, and show no scale.
  if (with_imu && !model.rest(k)) add(rows.of_imu());
  return sums;
}

}  // namespace

CalibrationSystem calibration_system(const Model& model, const Solution& solution,
                                     const NormalEquations& equations,
                                     const Eigen::VectorXd& wanted) {
  const int count = model.logs.constant_count();
  const int first_constant = tangent_size(solution.problem.slow_states);
  const bool with_imu =
      !wanted.segment(constant::kGravity, constant::kImuCount - constant::kGravity).isZero(0);
  const int threads = model.logs.options.threads;
  const auto for_each_wanted = [&](const auto& task) {
    parallel_for(count, threads, [&](std::size_t c) {
      if (wanted[c] != 0) task(static_cast<int>(c));
    });
  };
  CalibrationSystem out{Eigen::MatrixXd::Zero(count, count), Eigen::VectorXd::Zero(count),
                        std::vector<Eigen::VectorXd>(count)};
  std::vector<Eigen::VectorXd> couplings(count);
  for_each_wanted([&](int c) { couplings[c].setZero(equations.gradient().size()); });
  constexpr std::size_t kBatch = 128;
  std::vector<Eigen::MatrixXd> batch;
  for (std::size_t first = 0; first < model.edges(); first += kBatch) {
    batch.resize(std::min(kBatch, model.edges() - first));
    for_each_edge(model.logs, batch.size(), [&](std::size_t index) {
      batch[index] = border_sums(model, solution, first + index, with_imu);
    });
    for_each_wanted([&](int c) {
      for (std::size_t index = 0; index < batch.size(); ++index) {
        out.hessian.col(c) += batch[index].col(c).segment(first_constant, count);
        out.gradient[c] += batch[index](first_constant + count, c);
        equations.scatter(&batch[index](0, c), first + index, couplings[c]);
      }
    });
  }
  for_each_wanted([&](int c) {
    out.responses[c] = equations.solve(couplings[c]);
    out.gradient[c] -= out.responses[c].dot(equations.gradient());
    for (int other = 0; other < count; ++other) {
      out.hessian(other, c) =
          wanted[other] != 0 ? out.hessian(other, c) - out.responses[c].dot(couplings[other]) : 0;
    }
  });
  return out;
}

}  // namespace certinav
