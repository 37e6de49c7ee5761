// What the increments' first-order correction for a change of bias leaves out.
//
// With the gyro's bias changed by g, the attitude so far turns by C, where C' = -C hat(dR g). So
//
//     C = I - hat(phi) + hat(phi)^2 / 2 + hat(psi) + ...     phi = int dR g     psi = int phi x
//     dphi / 2
//
// and, as C is a rotation, the terms from order n on are no larger than (|g| t)^n / n!. The
// velocity is the integral of C dR (f - a), with the accelerometer's bias changed by a.
#pragma once

#include <Eigen/Core>

#include "sensors/integrator.h"

namespace certinav {

struct BiasRemainder {
  /// The second-order term of increment i is g' T (g, a), where T is rows 3 i to 3 i + 2. Its left
  /// half is symmetric.
  Eigen::Matrix<double, 27, 6> terms = Eigen::Matrix<double, 27, 6>::Zero();
  /// The integrals of |f| t^3 / 6 and of |f| (T - t) t^3 / 6, which bound the higher orders of
  /// velocity and position.
  Eigen::Vector2d force_moments = Eigen::Vector2d::Zero();
};

/// The share of the second-order terms by which their quadrature may be off.
constexpr double kRemainderAccuracy = 1e-3;

/// `at_start` stands at `start`. The IMU turns at no more than about `fastest_rate` rad/s.
BiasRemainder bias_remainder(const Integrator& at_start, double start, double end,
                             double fastest_rate);

}  // namespace certinav
