#pragma once

#include "certinav/smoothing/result.h"
#include "smoothing/estimate.h"

namespace certinav {

/// Sets the trajectory with its marginal sigmas, the calibration, and what is known of the heading.
void assess_trajectory(const Estimate& estimate, SmoothResult& result);

/// Sets the fit's figures and the residual of each fix.
void assess_fit(const Estimate& estimate, SmoothResult& result);

}  // namespace certinav
