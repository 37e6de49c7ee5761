// The normal equations of the numbers that hold for a whole log, with the trajectory eliminated.
#pragma once

#include <Eigen/Core>

#include "model/assembly.h"
#include "solver/normal_equations.h"

namespace certinav {

struct CalibrationSystem {
  Eigen::MatrixXd hessian;
  Eigen::VectorXd gradient;
  /// How the trajectory follows each constant, negated, with each keyframe kept at its IMU sample.
  /// It is empty for a constant that was not wanted.
  std::vector<Eigen::VectorXd> responses;
};

/// The rows and columns of the constants whose entry in `wanted` is zero are left at zero.
CalibrationSystem calibration_system(const Model& model, const Solution& solution,
                                     const NormalEquations& equations,
                                     const Eigen::VectorXd& wanted);

}  // namespace certinav
