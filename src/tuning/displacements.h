#pragma once

#include "model/model.h"

namespace certinav {

/// Cuts each series at its jumps, restarts and outages, and gives the slow error of each segment
/// that is displaced the size that it needs. The segments' offsets come from a fit in which every
/// cut is free, so they do not depend on which side the estimate has followed so far.
Weights with_displacements(const Model& model, const State& state);

/// Whether two sets of weights have their large jumps at the same readings.
bool same_jumps(const Model& model, const Weights& other);

}  // namespace certinav
