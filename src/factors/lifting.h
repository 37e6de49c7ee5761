// The IMU factor as a quadratic cost with quadratic identities, centred on a trajectory.
//
// A star marks the centre. Rotations deviate from it in the local frame, as R = (I + D) R*, and
// vectors that belong to the body are turned into that frame by R*. The identities then have the
// same coefficients at every edge. The lifts' coordinates are the whitened residuals and the
// second-order remainders of the products, so that the stiff part of the cost is the identity
// matrix. These changes of variables leave the relaxation as it is, and decide whether a solver
// converges on it.
#pragma once

#include <memory>
#include <optional>

#include "factors/linearization.h"
#include "qcqp/affine.h"
#include "sdp/chain.h"

namespace certinav {

/// The size of a typical deviation of each kind: one unit of its coordinate.
struct Scales {
  static constexpr double kRotation = 0.1;
  static constexpr double kMotion = 0.1;  ///< m/s and m
  Bias bias = (Bias() << 0.01, 0.01, 0.01, 0.1, 0.1, 0.1).finished();
};

/// An edge at the centre, in the terms of `EarthMotion`.
struct EdgeCentre {
  EdgeCentre(const Edge& edge, const EdgePoint& point);

  const Preintegration& imu;
  Eigen::Vector3d sigma;  ///< 1 / sqrt(tau) for rotation, velocity and position
  Eigen::Matrix3d R;      ///< the first keyframe's rotation
  Eigen::Matrix3d M;      ///< R dR
  Eigen::Matrix3d N;
  Eigen::Vector3d a;
  Eigen::Vector3d c;
  Eigen::Matrix<double, 9, 1> correction;  ///< J (bias - nominal)
};

/// Biases that stay within a ball about the centre's, for the body model.
struct Confinement {
  static constexpr int kSlacks = 3;

  Eigen::Vector2d radii;  ///< of the gyro's bias and of the accelerometer's
  int first_bias;         ///< the first of the bias's six coordinates
  int first_slack;
};

/// What a lifting is written in.
struct LiftingInput {
  qcqp::Affine D;     ///< R = (I + D) R*
  qcqp::Affine bias;  ///< less the centre's
  int own = 0;        ///< the first of the lifting's own coordinates
  Scales scales;
  std::optional<Confinement> confinement = {};
};

/// Given the others, the last 15 own coordinates and (G, a, c) determine each other.
struct Lifting {
  qcqp::Affine residual;  ///< whitened: the cost is its squared norm
  qcqp::Affine atoms;
  std::shared_ptr<const sdp::Identities> identities;
  qcqp::Affine G;      ///< N = (I + G) N*
  qcqp::Affine a;      ///< less the centre's
  qcqp::Affine c;      ///< less the centre's
  qcqp::Affine lifts;  ///< of the wedge model: Y, Y', Wv and Wp, with the bias less its nominal
};

/// Whether R is a rotation to within rounding, as the liftings take the centre's to be.
bool is_rotation(const Eigen::Matrix3d& R);

/// The number of a lifting's own coordinates.
constexpr int lifting_size(ImuModel model) { return model == ImuModel::kBody ? 30 : 39; }

Lifting body_lifting(const EdgeCentre& centre, const LiftingInput& input);

Lifting wedge_lifting(const EdgeCentre& centre, const LiftingInput& input,
                      const WedgeConstraints& constraints);

Lifting lift(ImuModel model, const EdgeCentre& centre, const LiftingInput& input,
             const WedgeConstraints& constraints);

/// A keyframe less the centre's, with R = (I + D) R*.
struct KeyframeDeviation {
  static constexpr int kSize = 15;

  /// The deviation that the coordinates from `first` on stand for, and back.
  static KeyframeDeviation from_coordinates(int first, Eigen::Index width);
  qcqp::Affine coordinates() const;

  qcqp::Affine D, velocity, position;
};

/// Solves the equations of `EarthMotion` for the edge's second keyframe.
KeyframeDeviation second_keyframe(const Edge& edge, const KeyframeDeviation& first,
                                  const Lifting& lifting);

/// The rows of a keyframe's entries: vec(R), v and p.
qcqp::Affine keyframe_variables(const NavState& centre, const KeyframeDeviation& deviation);

Eigen::VectorXd entries_of(const NavState& keyframe);
NavState keyframe_of(const Eigen::VectorXd& entries);
/// With the rotation's entries projected by SVD.
NavState nearest_keyframe(const Eigen::VectorXd& entries);

struct LiftedVector {
  qcqp::Affine body;  ///< R' local
  qcqp::Affine atoms;
  std::shared_ptr<const sdp::Identities> identities;
};

/// Takes the three coordinates from `own` on. `rotation` is the centre's.
LiftedVector lift_into_body(const Eigen::Matrix3d& rotation, const qcqp::Affine& D,
                            const qcqp::Affine& local, int own);

}  // namespace certinav
