// The standard IMU factor, with its full covariance. With N, a and c of `EarthMotion`, and the bias
// correction (xi, uv, up):
//
//     error = (Log(Exp(xi)' dR' R_i' N), R_i' a - dv - uv, R_i' c - dp - up)
#pragma once

#include "factors/linearization.h"

namespace certinav::probe {

/// The whitened error, and its Jacobian.
struct ExpFactor {
  ExpFactor(const Edge& edge, const EdgePoint& point);

  Vector9d residual;
  EdgeJacobian<9> jacobian;
};

}  // namespace certinav::probe
