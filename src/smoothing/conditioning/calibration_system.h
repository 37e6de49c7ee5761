// The normal equations of the numbers that hold for a whole log, with the trajectory eliminated.
#pragma once

#include <Eigen/Core>

#include "smoothing/estimate.h"
#include "solver/normal_equations.h"

namespace certinav {

using ConstantMatrix = Eigen::Matrix<double, constant::kCount, constant::kCount>;
using ReadingMatrix = Eigen::Matrix<double, 6, 6>;

/// The matrix M that the constants' last fifteen stand for. A reading r is corrected by adding
/// M (r - centre), which leaves the biases as they are.
ReadingMatrix correction_matrix(const Constants& constants);
Reading correction_centre(const Estimate& estimate);

struct CalibrationSystem {
  ConstantMatrix hessian = ConstantMatrix::Zero();
  Constants gradient = Constants::Zero();
  /// Column c is how the trajectory follows constant c, negated.
  Eigen::Matrix<double, Eigen::Dynamic, constant::kCount> response;
};

/// The rows and columns of the constants whose entry in `wanted` is zero are left at zero.
CalibrationSystem calibration_system(const Estimate& estimate, const NormalEquations& equations,
                                     const Constants& wanted);

}  // namespace certinav
