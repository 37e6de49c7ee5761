#include "exp_preintegration.h"

#include <algorithm>

#include "geometry/rotation.h"

namespace certinav::probe {
namespace {

/// Holds one reading for `step` seconds. `variances` are the squared noise densities.
void hold_reading(const ImuSample& sample, double step, const Bias& variances,
                  Preintegration& sum) {
  const Eigen::Vector3d angle = step * (sample.gyro - sum.nominal_bias.head<3>());
  const Eigen::Vector3d gained = step * sum.rotation * (sample.accel - sum.nominal_bias.tail<3>());
  const Eigen::Matrix3d turn = exp_map(angle);

  // How the errors of rotation, velocity and position follow from their past and from the
  // reading's.
  Eigen::Matrix<double, 9, 9> by_past = Eigen::Matrix<double, 9, 9>::Identity();
  by_past.block<3, 3>(0, 0) = turn.transpose();
  by_past.block<3, 3>(3, 0) = -hat(gained) * sum.rotation;
  by_past.block<3, 3>(6, 0) = step / 2 * by_past.block<3, 3>(3, 0);
  by_past.block<3, 3>(6, 3).diagonal().setConstant(step);
  Eigen::Matrix<double, 9, 6> by_reading = Eigen::Matrix<double, 9, 6>::Zero();
  by_reading.block<3, 3>(0, 0) = step * exp_right_jacobian(angle);
  by_reading.block<3, 3>(3, 3) = step * sum.rotation;
  by_reading.block<3, 3>(6, 3) = step * step / 2 * sum.rotation;

  sum.covariance = by_past * sum.covariance * by_past.transpose() +
                   by_reading * (variances / step).asDiagonal() * by_reading.transpose();
  sum.bias_jacobian = by_past * sum.bias_jacobian - by_reading;
  sum.position += step * (sum.velocity + gained / 2);
  sum.velocity += gained;
  sum.rotation *= turn;
}

}  // namespace

Preintegration exp_preintegrate(const ImuLog& imu, double start, double end,
                                const PreintegrationOptions& options) {
  Bias variances;
  variances.head<3>().setConstant(options.gyro_noise * options.gyro_noise);
  variances.tail<3>().setConstant(options.accel_noise * options.accel_noise);
  Preintegration sum;
  sum.duration = end - start;
  sum.nominal_bias = options.nominal_bias;
  auto next = std::ranges::upper_bound(imu.samples.begin() + 1, imu.samples.end(), start, {},
                                       &ImuSample::time);
  for (double time = start; time < end && next != imu.samples.end(); ++next) {
    const double until = std::min(next->time, end);
    hold_reading(*(next - 1), until - time, variances, sum);
    time = until;
  }
  return sum;
}

}  // namespace certinav::probe
