// The numbers that hold for a whole log. The time offset and, on request, the lever arm are always
// estimated. The rest are left alone unless the data clearly call for them: a drift of the offset,
// a lag of the fixes' velocities, the IMU's scale and alignment errors, and gravity where the place
// is unknown.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "smoothing/estimate.h"
#include "solver/normal_equations.h"

namespace certinav {

/// Gauss-Newton on the constants, with a descent after each step. It may take up further constants
/// only once the noise is `fitted`. Returns the length of the first step, in sigmas.
double calibrate(Estimate& estimate, bool fitted);

/// In a steady turn, one time offset is as good as another, and noise in the Jacobians can hide
/// that. So a vague offset is tried against zero by the cost itself, and dropped if it gains
/// nothing.
void confirm_time_offset(Estimate& estimate);

/// What the estimated constants' uncertainty adds to the trajectory's.
struct CalibrationSpread {
  std::vector<Eigen::VectorXd> modes;  ///< the added covariance is the sum of their outer products
  Calibration calibration;             ///< with its sigmas
};

CalibrationSpread calibration_spread(const Estimate& estimate, const NormalEquations& equations);

/// Says what was estimated unasked, and what could not be.
void report_calibration(const Estimate& estimate, std::vector<std::string>& warnings);

}  // namespace certinav
