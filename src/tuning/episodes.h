// Spells in which a sensor's slow error wanders far faster than in the rest of the log, as a
// receiver's does under jamming or while it tracks reflections.
//
// No single step of such an error is an outlier, so the robust weights miss it, and the noise fit
// would lay it to the IMU. What shows it is that most of the steps within some seconds are large,
// or that the IMU keeps disagreeing. A grade whose slow error has a known limit has no episodes.
#pragma once

#include "tuning/robust_weights.h"

namespace certinav {

/// The `next` weights, with each reading's `wander` brought nearer to what the tests call for.
Reweighing with_episodes(const Model& model, const ResidualTests& tests, Reweighing next);

}  // namespace certinav
