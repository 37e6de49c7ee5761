// From an estimate's data and decisions to its problem.
#pragma once

#include <cstddef>

#include "smoothing/estimate.h"
#include "solver/descent.h"

namespace certinav {

/// Pre-integrates every edge at the state's biases, and takes gravity at its positions.
void integrate(Estimate& estimate);

/// Sets every weight and linear term from the noise model and the fixes in use.
void weigh(Estimate& estimate);

/// What the Earth does during an edge, at the state's positions.
EarthMotion earth_during(const Estimate& estimate, std::size_t k);

/// An integrator that stands at an edge's first keyframe, with the edge's nominal bias.
Integrator integrator_at(const Estimate& estimate, std::size_t edge);

/// The state at a time within an edge, to which it advances the edge's integrator.
NavState state_within(const Estimate& estimate, std::size_t edge, double time,
                      Integrator& integrator);

/// A descent on the estimate's threads, which reports its progress.
DescentOptions descent_options(const Estimate& estimate, DescentOptions limits = {});

/// Weighs the problem again and descends roughly. Returns the cost.
double readjust(Estimate& estimate);

/// Descends, and pre-integrates again at the estimated biases, until they stay put. Returns the
/// cost. A `rough` result serves for decisions on the way, but is not stationary enough to certify.
double settle(Estimate& estimate, bool rough = false);

}  // namespace certinav
