#pragma once

#include "certinav/smoothing/trajectory.h"
#include "model/assembly.h"

namespace certinav {

/// The trajectory at those of the times that the options ask for which lie within it, in order of
/// time. A time that is asked for twice gets two points. Between keyframes it follows the IMU and
/// meets both; the sigmas are interpolated from those of `keyframes`.
Trajectory resample(const Logs& logs, const Solution& solution, const Trajectory& keyframes);

/// Whether a time is within a stretch, but for the rounding of a Unix time.
bool lies_within(double time, const Interval& stretch);

}  // namespace certinav
