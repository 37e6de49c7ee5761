#include "certificate/softening.h"

#include <cmath>

#include "factors/body.h"
#include "factors/motion.h"
#include "geometry/rotation.h"
#include "geometry/whitening.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Terms = Eigen::Matrix<double, 3, 6>;

/// A form that is no less than the square of a sum of lengths, from forms for each one's square.
/// That is Cauchy's inequality, with weights in proportion to the lengths.
Matrix3d square_of_sum(std::initializer_list<Matrix3d> squares) {
  double total = 0;
  Matrix3d sum = Matrix3d::Zero();
  for (const Matrix3d& square : squares) {
    const double length = std::sqrt(square.trace());
    if (length == 0) continue;
    total += length;
    sum += square / length;
  }
  return total * sum;
}

Terms combined(const BiasRemainder& remainder, const Vector9d& weights) {
  Terms sum = Terms::Zero();
  for (int i = 0; i < 9; ++i) sum += weights[i] * remainder.terms.middleRows<3>(3 * i);
  return sum;
}

}  // namespace

Eigen::Matrix<double, 6, 6> softening_form(const Softening& softening, const Problem& problem,
                                           const State& centre, std::size_t k) {
  const Edge& edge = problem.edges[k];
  const EdgePoint point = edge_point(problem, centre, k);
  const BiasRemainder& remainder = softening.remainders[k];
  const BodyFactor factor(edge, point);
  const Matrix9d& W = factor.whitener();
  const Vector9d pull = W.transpose().lazyProduct(factor.residual().head<9>());
  const double T = edge.imu.duration;
  // The centre's biases are a hair from the nominal ones, and this ball holds the one about them.
  const Bias off_centre = point.bias - edge.imu.nominal_bias;
  const double gyro = softening.reach.gyro_bias + off_centre.head<3>().norm();
  const double accel = softening.reach.accel_bias + off_centre.tail<3>().norm();

  // The orders above the second are within these times |g|^2, in rotation, velocity and position.
  const double cube = T * T * T / 6;
  const Vector3d higher(gyro * cube, gyro * remainder.force_moments[0] + accel * cube,
                        gyro * remainder.force_moments[1] + accel * cube * T / 4);
  Matrix3d by_gyro = Matrix3d::Zero();   // |W e|^2 <= g' by_gyro g, for the terms in g alone
  Matrix3d by_accel = Matrix3d::Zero();  // and likewise for those in g and a
  for (int row = 0; row < 9; ++row) {
    const Terms whitened = combined(remainder, W.row(row));
    by_gyro += gyro * gyro * whitened.leftCols<3>() * whitened.leftCols<3>();
    by_accel += accel * accel * whitened.rightCols<3>() * whitened.rightCols<3>().transpose();
  }
  double higher_size = 0;
  double higher_pull = 0;
  for (int part = 0; part < 3; ++part) {
    const auto columns = W.middleCols<3>(3 * part);
    higher_size +=
        higher[part] * std::sqrt(eigenvalue_bound(columns.transpose().lazyProduct(columns)));
    higher_pull += higher[part] * pull.segment<3>(3 * part).norm();
  }
  const Matrix3d I = Matrix3d::Identity();
  Matrix3d square = square_of_sum({by_gyro, by_accel, std::pow(higher_size * gyro, 2) * I});

  // The chordal term's remainder is hat(J g)^2 / 2, and a third-order matrix of Frobenius norm
  // sqrt(3) times its largest singular value at most.
  const double precision = isotropic_precisions(edge.imu)[0];
  const Matrix3d J = edge.imu.bias_jacobian.topLeftCorner<3, 3>();
  const Matrix3d gram = J.transpose() * J;
  square += precision * gyro * gyro *
            square_of_sum({eigenvalue_bound(gram) / 4 * gram, 1.5 * higher[0] * higher[0] * I});
  // Its residual at the centre has the squared length of the factor's last row.
  const double chordal_pull = std::abs(factor.residual()[9]) * std::sqrt(precision) *
                              (eigenvalue_bound(gram) / 2 + std::sqrt(1.5) * higher[0]);

  const Terms cross = combined(remainder, pull);
  const double ratio = accel / gyro;
  const double residual = kRemainderAccuracy * factor.residual().head<9>().norm();
  const double mixed_error = residual * std::sqrt(eigenvalue_bound(by_accel)) / accel;
  const double gyro_error = residual * std::sqrt(eigenvalue_bound(by_gyro)) / gyro;
  Eigen::Matrix<double, 6, 6> form;
  form << 2 * cross.leftCols<3>() +
              (1 / softening.share - 1) * std::pow(1 + kRemainderAccuracy, 2) * square +
              (2 * (higher_pull + chordal_pull + gyro_error) + mixed_error * ratio) * I,
      cross.rightCols<3>(), cross.rightCols<3>().transpose(), mixed_error / ratio * I;
  return form;
}

}  // namespace certinav
