#pragma once

#include <string>
#include <vector>

#include "smoothing/estimate.h"

namespace certinav {

/// Noise on the high side, for the steps that come before the sensors are calibrated.
NoiseModel cautious_noise(const Estimate& estimate);

/// What the samples alone suggest, before any residual is seen.
NoiseModel expected_noise(const Estimate& estimate);

/// Moves the noise model to the most probable one, and weighs the problem with it. Every number is
/// fitted, the user's too, so that a wrong figure cannot make good data look like outliers.
void fit_noise(Estimate& estimate);

/// Puts the user's figures in place of the fitted ones, with a warning where the two disagree.
void impose_stated_noise(Estimate& estimate, std::vector<std::string>& warnings);

/// The densities that the options state, by value or by grade.
ImuNoise stated_densities(const SmoothOptions& options);

/// One density for each sensor: the root mean square over the edges, faults apart.
ImuNoise overall_densities(const Estimate& estimate);

}  // namespace certinav
