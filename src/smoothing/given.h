// A trajectory from elsewhere, as a state of our problem.
#pragma once

#include <cstddef>

#include "certinav/smoothing/trajectory.h"
#include "model/assembly.h"

namespace certinav {

/// The trajectory's span on the GNSS log's clock. One that is unusable throws `InputError`.
Interval span_of(const Trajectory& given, const Clock& clock);

/// Interpolates a trajectory to the keyframes, holding its ends where it is shorter. What it lacks
/// of velocities and biases is set to what costs least in the solution's problem.
State state_from(const Trajectory& given, const Logs& logs, const Solution& solution);

struct GivenCost {
  double cost;
  std::size_t rows;  ///< that lie within the solution, all of which count
};

GivenCost cost_of_given(const Trajectory& given, const Logs& logs, const Decisions& decisions,
                        const Solution& solution);

}  // namespace certinav
