#pragma once

#include <Eigen/Core>
#include <random>

#include "certinav/sensors/state.h"
#include "geometry/rotation.h"

// Tests name the options that matter to them, and leave the rest at their defaults.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

namespace certinav::testing {

/// Seeded random values.
class Draws {
 public:
  explicit Draws(unsigned seed) : engine_(seed) {}

  template <int N = 3>
  Eigen::Matrix<double, N, 1> normal(double sigma = 1) {
    Eigen::Matrix<double, N, 1> out;
    for (int k = 0; k < N; ++k) out[k] = sigma * normal_(engine_);
    return out;
  }

  Eigen::Matrix3d rotation() { return exp_map(normal(2)); }
  NavState nav_state() { return {rotation(), normal(), normal()}; }

 private:
  std::mt19937 engine_;
  std::normal_distribution<double> normal_;
};

}  // namespace certinav::testing
