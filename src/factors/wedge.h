// The published IMU factor. With N, a and c of `EarthMotion`, the bias correction (w, d_v, d_p)
// and M = R_i dR, its residuals are
//
//     N - M - (N + M) hat(w) / 2        a - R_i (dv + d_v)        c - R_i (dp + d_p)
//
// with isotropic weights. The first is halved, since its square is twice the squared angle.
#pragma once

#include <Eigen/Core>

#include "factors/motion.h"

namespace certinav {

class WedgeFactor {
 public:
  static constexpr int kRows = 15;

  WedgeFactor(const Edge& edge, const EdgePoint& point);

  const Eigen::Matrix<double, kRows, 1>& residual() const { return residual_; }
  EdgeJacobian<kRows> jacobian() const;

 private:
  const Edge& edge_;
  Eigen::Matrix3d rotation_;  ///< R_i
  EdgeMotion motion_;
  Eigen::Matrix<double, kRows, 1> weights_;
  Eigen::Matrix<double, kRows, 1> residual_;
};

}  // namespace certinav
