// The IMU factor in the body frame. With N, a and c of `EarthMotion` and the bias correction d:
//
//     E = dR' R_i' N        error = (vee((E - E') / 2), R_i' a - dv, R_i' c - dp) - d
//     cost = error' inv(covariance) error + (tau_R / 2) |(E + E') / 2 - I|^2
#pragma once

#include <Eigen/Core>

#include "factors/linearization.h"

namespace certinav {

class BodyFactor {
 public:
  static constexpr int kRows = 10;

  BodyFactor(const Edge& edge, const EdgePoint& point);

  /// The whitened error, and then sqrt(tau_R) (1 - cos t) for the angle t of E. On rotations, the
  /// square of that one row is the cost's whole second term.
  const Eigen::Matrix<double, kRows, 1>& residual() const { return residual_; }
  EdgeJacobian<kRows> jacobian() const;

  /// Adds the residuals' second derivatives, which turn Gauss-Newton's Hessian into Newton's.
  void add_curvature(EdgeMatrix& hessian) const;

  /// W with W covariance W' = I.
  const Eigen::Matrix<double, 9, 9>& whitener() const { return whitener_; }

 private:
  const Edge& edge_;
  Eigen::Matrix3d to_body_;             ///< R_i'
  Eigen::Matrix3d misfit_;              ///< E
  Eigen::Matrix<double, 3, 2> motion_;  ///< R_i' a and R_i' c
  Eigen::Matrix<double, 9, 9> whitener_;
  double chordal_weight_;  ///< sqrt(tau_R)
  Eigen::Matrix<double, kRows, 1> residual_;
};

}  // namespace certinav
