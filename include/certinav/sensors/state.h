#pragma once

#include <Eigen/Core>

namespace certinav {

/// Gyro bias in rad/s, then accelerometer bias in m/s^2. A reading is the truth plus the bias.
using Bias = Eigen::Matrix<double, 6, 1>;

/// The IMU's attitude and motion in the local frame, which is right-handed with z up.
struct NavState {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();  ///< IMU axes to the local frame
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();      ///< m/s
  Eigen::Vector3d position = Eigen::Vector3d::Zero();      ///< m
};

}  // namespace certinav
