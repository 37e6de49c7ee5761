#include "smoothing/conditioning/calibration_system.h"

#include <algorithm>
#include <cmath>

#include "factors/body.h"
#include "geometry/rotation.h"
#include "parallel.h"
#include "smoothing/assembly.h"
#include "smoothing/fix_terms.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// One edge's sums, before the trajectory is eliminated.
struct BorderSums {
  Eigen::Matrix<double, tangent::kCount, constant::kCount> coupling;
  ConstantMatrix hessian;
  Constants gradient;

  BorderSums() {}  // the thread that fills it clears it

  void clear() {
    coupling.setZero();
    hessian.setZero();
    gradient.setZero();
  }
  void add_row(const EdgeVector& by_state, const Constants& by_constants, double residual) {
    gradient += residual * by_constants;
    for (int c = 0; c < constant::kCount; ++c) {
      if (by_constants[c] == 0) continue;
      coupling.col(c) += by_constants[c] * by_state;
      hessian.col(c) += by_constants[c] * by_constants;
    }
  }
};

/// The constant of each entry of the correction matrix, or -1.
int constant_of(int row, int column) {
  if (row / 3 != column / 3) return -1;
  if (row < 3) return constant::kGyroMatrix + 3 * column + row;
  const int low = std::min(row, column) - 3;
  const int high = std::max(row, column) - 3;
  return constant::kAccelMatrix + high * (high + 1) / 2 + low;
}

/// The IMU error's Jacobian by the correction matrix. `pull` is inv(covariance) error.
void add_matrix_columns(const Estimate& estimate, std::size_t k, const Reading& centre,
                        const Vector9d& pull, Eigen::Matrix<double, 9, constant::kCount>& out) {
  constexpr int kPieces = 8;
  const Preintegration& whole = estimate.problem.edges[k].imu;
  const double start = estimate.times[k] - estimate.calibration.time_offset;
  const double span = whole.duration / kPieces;
  Integrator integrator = integrator_at(estimate, k);
  std::array<Eigen::Matrix<double, 9, 6>, kPieces + 1> effects;
  std::array<Reading, kPieces + 1> sums;
  effects[0].setZero();
  sums[0].setZero();
  for (int piece = 1; piece <= kPieces; ++piece) {
    integrator.advance_to(start + piece * span);
    effects[piece] = integrator.effects();
    sums[piece] = integrator.reading_sum();
  }
  const Matrix9d transport = integrator.transport();
  for (int piece = 0; piece < kPieces; ++piece) {
    const Eigen::Matrix<double, 9, 6> effect =
        transport.lazyProduct(effects[piece + 1] - effects[piece]);
    // Regressing on the noisy readings would shrink every scale, so their likely noise is taken
    // off.
    Reading signal = effect.transpose().lazyProduct(pull);
    for (const int sensor : {kGyro, kAccel}) {
      signal.segment<3>(3 * sensor) *=
          estimate.noise.imu[sensor].variance(estimate.edges[k].strain[sensor]);
    }
    signal = (sums[piece + 1] - sums[piece] + signal) / span + whole.nominal_bias - centre;
    for (int entry = 0; entry < 36; ++entry) {
      const int c = constant_of(entry % 6, entry / 6);
      if (c >= 0) out.col(c) -= signal[entry / 6] * effect.col(entry % 6);
    }
  }
}

void add_imu_border(const Estimate& estimate, std::size_t k, const Reading& centre,
                    BorderSums& sums) {
  const Edge& edge = estimate.problem.edges[k];
  const EdgePoint point = edge_point(estimate.problem, estimate.state, k);
  const BodyFactor factor(edge, point);
  Eigen::Matrix<double, 9, constant::kCount> columns =
      Eigen::Matrix<double, 9, constant::kCount>::Zero();
  const Vector3d lift = edge.imu.duration * (point.first.rotation.transpose() * up_of(edge));
  columns.col(constant::kGravity).tail<6>() << lift, 0.5 * edge.imu.duration * lift;
  add_matrix_columns(estimate, k, centre,
                     factor.whitener().transpose().lazyProduct(factor.residual().head<9>()),
                     columns);
  const EdgeJacobian<BodyFactor::kRows> jacobian = factor.jacobian();
  for (int row = 0; row < 9; ++row) {
    const Vector9d weights = factor.whitener().row(row);
    sums.add_row(jacobian.row(row), columns.transpose().lazyProduct(weights),
                 factor.residual()[row]);
  }
}

/// How a fix's predicted position or velocity changes with the constants before gravity.
using FixColumns = Eigen::Matrix<double, 3, constant::kGravity>;

FixColumns fix_columns(const Estimate& estimate, std::size_t k, std::size_t fix, int part) {
  const Edge& edge = estimate.problem.edges[k];
  const EdgeData& data = estimate.edges[k];
  const FixMoment& moment = estimate.moments[fix];
  const NavState there = bridged_state(fix < data.first_fix ? Bridge() : moment.bridge, edge.imu,
                                       edge_point(estimate.problem, estimate.state, k));
  FixColumns out;
  if (part == kPositionPart) {
    const Vector3d swing = hat(moment.rate) * estimate.calibration.lever_arm;
    out << -(there.velocity + there.rotation * swing), Vector3d::Zero(), Vector3d::Zero(),
        there.rotation;
  } else {
    // An acceleration that may be noise alone must not pass for knowledge of the lag.
    Vector3d gain = there.rotation * moment.force + edge.earth.velocity / edge.imu.duration;
    const double noise = 3 * data.strain[kAccel].vibration / (2 * kMomentReach);
    gain *= std::max(0.0, 1 - 3 * noise / std::max(gain.squaredNorm(), 1e-12));
    out << -gain, -gain, Vector3d::Zero(), there.rotation * hat(moment.rate);
  }
  if (data.rest) out.leftCols<2>().setZero();
  out.col(constant::kClockRate) =
      (estimate.gnss.fixes[fix].time - middle_time(estimate)) * out.col(constant::kTimeOffset);
  return out;
}

void add_fix_border(const Estimate& estimate, std::size_t k, BorderSums& sums) {
  const EdgePoint point = edge_point(estimate.problem, estimate.state, k);
  const LinearRow values = linear_values(point);
  const std::vector<ErrorTerm> terms = error_terms(estimate, k);
  std::vector<Constants> slopes(terms.size(), Constants::Zero());
  FixColumns columns;
  for (std::size_t index = 0; index < terms.size(); ++index) {
    const ErrorTerm& term = terms[index];
    if (index == 0 || terms[index - 1].fix != term.fix || terms[index - 1].part != term.part) {
      columns = estimate.gnss.fixes[term.fix].parts[term.part].unit *
                fix_columns(estimate, k, term.fix, term.part);
    }
    slopes[index].head<constant::kGravity>() = columns.row(term.axis);
    if (!term.own) continue;
    const Innovation innovation = innovation_of(estimate, term);
    const std::size_t previous = term.previous.value_or(index);
    const LinearRow row = innovation.whiten(term.row, terms[previous].row);
    sums.add_row(linear_gradient(row, point), innovation.whiten(slopes[index], slopes[previous]),
                 row.dot(values));
  }
}

}  // namespace

ReadingMatrix correction_matrix(const Constants& constants) {
  ReadingMatrix out;
  for (int entry = 0; entry < 36; ++entry) {
    const int c = constant_of(entry % 6, entry / 6);
    out(entry % 6, entry / 6) = c < 0 ? 0 : constants[c];
  }
  return out;
}

Reading correction_centre(const Estimate& estimate) {
  Reading centre = mean_reading(estimate);
  centre.head<3>() = estimate.state.biases[estimate.state.biases.size() / 2].head<3>();
  return centre;
}

CalibrationSystem calibration_system(const Estimate& estimate, const NormalEquations& equations,
                                     const Constants& wanted) {
  const Reading centre = correction_centre(estimate);
  const bool imu_wanted = !wanted.tail<constant::kCount - constant::kGravity>().isZero(0);
  const Eigen::Index size = equations.gradient().size();
  CalibrationSystem out;
  out.response.resize(size, constant::kCount);
  std::vector<Eigen::VectorXd> couplings(constant::kCount);
  const int threads = estimate.options.threads;
  const auto for_each_wanted = [&](const auto& task) {
    report_progress(estimate);
    parallel_for(constant::kCount, threads, [&](std::size_t c) {
      if (wanted[c] != 0) task(c);
    });
  };
  parallel_for(constant::kCount, threads, [&](std::size_t c) {
    out.response.col(c).setZero();
    if (wanted[c] != 0) couplings[c].setZero(size);
  });
  constexpr std::size_t kBatch = 128;
  std::vector<BorderSums> batch(std::min(kBatch, estimate.edges.size()));
  for (std::size_t first = 0; first < estimate.edges.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, estimate.edges.size() - first);
    parallel_for(count, threads, [&](std::size_t index) {
      const std::size_t k = first + index;
      batch[index].clear();
      // At rest, the readings hold only noise, and show no scale.
      if (imu_wanted && !estimate.edges[k].rest) add_imu_border(estimate, k, centre, batch[index]);
      add_fix_border(estimate, k, batch[index]);
    });
    for_each_wanted([&](std::size_t c) {
      Constants hessian = Constants::Zero();
      double gradient = 0;
      for (std::size_t index = 0; index < count; ++index) {
        hessian += batch[index].hessian.col(c);
        gradient += batch[index].gradient[c];
        equations.scatter(batch[index].coupling.col(c), first + index, couplings[c]);
      }
      out.hessian.col(c) += hessian;
      out.gradient[c] += gradient;
    });
  }
  for_each_wanted([&](std::size_t c) {
    out.response.col(c) = equations.solve(couplings[c]);
    out.gradient[c] -= out.response.col(c).dot(equations.gradient());
    for (int other = 0; other < constant::kCount; ++other) {
      if (wanted[other] != 0) out.hessian(other, c) -= out.response.col(c).dot(couplings[other]);
    }
  });
  const Constants mask = (wanted.array() != 0).cast<double>();
  out.hessian = mask.asDiagonal() * out.hessian * mask.asDiagonal();
  out.gradient = out.gradient.cwiseProduct(mask);
  return out;
}

}  // namespace certinav
