#pragma once

#include "model/assembly.h"
#include "tuning/residuals.h"

namespace certinav {

/// Where the fit of a series' errors starts: part white and part slow, so that it can go either
/// way.
SeriesNoise starting_noise(const Series& series);

/// Gives a slow error to each series that may have one, and whose residuals are alike from one
/// reading to the next.
Noise with_seen_slow_errors(const Model& model, const ResidualTests& tests);

/// Takes the slow states from each series whose slow error is too small to matter, and never jumps.
Noise without_idle_slow_errors(const Model& model);

struct FittedNoise {
  Noise noise;
  double deviance;  ///< with that of the figures' priors
};

/// The most probable noise, searched for from the model's. Every figure is fitted, the user's too,
/// so that a wrong one cannot make good data look like outliers.
FittedNoise fit_noise(const Model& model, const State& state);

}  // namespace certinav
