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

/// Coefficients of the columns of `Edge::linear`, for a vector in the local frame.
using VectorTerms = Eigen::Matrix<double, 3, column::kCount, Eigen::RowMajor>;

/// The position there of a point at `arm`, in IMU axes.
VectorTerms position_terms(const Bridge& bridge, const Preintegration& whole,
                           const Eigen::Vector3d& arm);

/// The velocity there, plus `extra` in IMU axes, such as an antenna's swing.
VectorTerms velocity_terms(const Bridge& bridge, const Preintegration& whole,
                           const Eigen::Vector3d& extra);

/// The position or the velocity at a share of an edge.
struct BridgePoint {
  double share;
  bool velocity;
};

/// The covariance that unit white noise in the acceleration leaves on an axis, given both
/// keyframes.
double bridge_covariance(const BridgePoint& a, const BridgePoint& b, double duration);

}  // namespace certinav
