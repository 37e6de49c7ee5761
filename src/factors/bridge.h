// The motion at any time within an edge, as an affine function of its two keyframes.
//
// The position is the cubic through the keyframes' positions and velocities, plus what the IMU saw
// beyond its own such cubic. Whatever is nearly constant over an edge drops out of that remainder:
// gravity, the Coriolis force, an error in the bias, and most of the edge's noise.
#pragma once

#include <Eigen/Core>

#include "factors/linearization.h"

namespace certinav {

struct Bridge {
  double share = 0;                                        ///< of the edge's duration, 0 to 1
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();  ///< dR up to this time
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();      ///< the remainder, in axes i, m/s
  Eigen::Vector3d position = Eigen::Vector3d::Zero();      ///< the remainder, in axes i, m
};

/// `partial` has the increments up to `share` of the edge whose increments are `whole`.
Bridge make_bridge(const Preintegration& whole, const NavState& partial, double share);

/// The state there. It meets the keyframes at both ends.
NavState bridged_state(const Bridge& bridge, const Preintegration& whole, const EdgePoint& point);

/// What a cubic's value or slope takes from its values and slopes at the two ends.
struct Hermite {
  double first_position = 0;
  double first_velocity = 0;
  double second_position = 0;
  double second_velocity = 0;
};

/// A vector in the local frame that is affine in the keyframes: the cubic, plus each keyframe's
/// rotation times a known arm.
struct BridgedVector {
  Hermite cubic;
  Eigen::Vector3d first_arm;
  Eigen::Vector3d second_arm;

  /// Writes the keyframes' columns of a row of `Edge::linear`, for the part along `direction`.
  void write_row(const Eigen::Vector3d& direction, double* row) const;
};

/// A vector that is fixed in IMU axes.
BridgedVector bridged_direction(const Bridge& bridge, const Preintegration& whole,
                                const Eigen::Vector3d& in_imu_axes);

/// The position there of a point at `arm`, in IMU axes.
BridgedVector bridged_position(const Bridge& bridge, const Preintegration& whole,
                               const Eigen::Vector3d& arm);

/// The velocity there, plus `extra` in IMU axes, such as an antenna's swing.
BridgedVector bridged_velocity(const Bridge& bridge, const Preintegration& whole,
                               const Eigen::Vector3d& extra);

/// Adds to a row of `Edge::linear` the body velocity there, along a `direction` in IMU axes. That
/// is a blend of what the IMU makes of each keyframe's body velocity, whose six coefficients are
/// `velocities`. Unit white noise in the acceleration leaves share (1 - share) duration in it.
void add_body_velocity(const Bridge& bridge, const Preintegration& whole, const EarthMotion& earth,
                       const Eigen::Vector3d& direction, double* row, double* velocities);

/// What unit white noise in the acceleration leaves on an axis, given both keyframes: first in
/// position, and then in velocity.
Eigen::Vector2d bridge_variances(double share, double duration);

/// That error is a sum of independent modes, whose accelerations are Legendre polynomials. These
/// are the position and velocity of the first few, which hold 99 % of the position's variance.
constexpr int kBridgeModes = 4;
Eigen::Matrix<double, 2, kBridgeModes> bridge_modes(double share, double duration);

}  // namespace certinav
