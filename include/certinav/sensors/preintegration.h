#pragma once

#include <Eigen/Core>

#include "certinav/sensors/logs.h"
#include "certinav/sensors/state.h"

namespace certinav {

/// The IMU's motion between two times, in its axes at the first, with gravity left in.
/// Rows of the Jacobian and the covariance are rotation, velocity, position.
struct Preintegration {
  double duration = 0;                                     ///< s
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();  ///< dR
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();      ///< dv, m/s
  Eigen::Vector3d position = Eigen::Vector3d::Zero();      ///< dp, m
  Eigen::Matrix<double, 9, 6> bias_jacobian = Eigen::Matrix<double, 9, 6>::Zero();
  Eigen::Matrix<double, 9, 9> covariance = Eigen::Matrix<double, 9, 9>::Zero();
  Bias nominal_bias = Bias::Zero();
};

struct PreintegrationOptions {
  double gyro_noise = 1e-3;   ///< rad/s/sqrt(Hz)
  double accel_noise = 1e-2;  ///< m/s^2/sqrt(Hz)
  Bias nominal_bias = Bias::Zero();
  /// Hold each sample until the next, as the paper does, instead of following coning and sculling.
  bool hold_samples = false;
};

/// Cayley pre-integration from `start` to `end`, in seconds after the log's epoch. The samples must
/// be in order and cover both times, which may fall between them.
Preintegration preintegrate(const ImuLog& imu, double start, double end,
                            const PreintegrationOptions& options = {});

}  // namespace certinav
