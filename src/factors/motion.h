#pragma once

#include <Eigen/Core>

#include "factors/linearization.h"

namespace certinav {

/// What the Earth does in `duration` seconds, with gravity and its rate in the local frame.
EarthMotion earth_motion(const Eigen::Vector3d& gravity, const Eigen::Vector3d& rate,
                         double duration);

/// What an IMU factor compares with its increments: N, a and c of `EarthMotion`, and the change
/// in the increments that the bias makes.
struct EdgeMotion {
  Eigen::Matrix3d attitude;
  Eigen::Vector3d velocity;
  Eigen::Vector3d position;
  Vector9d correction;
};

EdgeMotion edge_motion(const Edge& edge, const EdgePoint& point);

/// The Jacobian of (axes a, axes c) by the velocities and positions; its other columns are zero.
EdgeJacobian<6> motion_jacobian(const Edge& edge, const Eigen::Matrix3d& axes);

/// The isotropic precisions of rotation, velocity and position: 3 over each block's trace.
Eigen::Vector3d isotropic_precisions(const Preintegration& imu);

}  // namespace certinav
