// A trajectory from elsewhere, as a state of our problem.
#pragma once

#include <string>
#include <vector>

#include "certinav/smoothing/trajectory.h"
#include "smoothing/estimate.h"

namespace certinav {

/// The trajectory's span on the GNSS log's clock. One that is unusable throws `InputError`.
Interval span_of(const Trajectory& given, const Clock& clock);

/// Interpolates a trajectory to the keyframes, holding its ends where it is shorter. What it lacks
/// of velocities and biases is set to what costs least in the estimate's problem.
State state_from(const Trajectory& given, const Estimate& estimate);

}  // namespace certinav
