#pragma once

#include <span>
#include <vector>

#include "certinav/smoothing/result.h"

namespace certinav {

using PointSpan = std::span<const TrajectoryPoint>;

/// A time in the middle of each gap between sessions. Nothing is drawn or differenced across one.
std::vector<double> session_breaks(const std::vector<Interval>& sessions);

/// The points of each session that has any. With no sessions, they are all in one.
std::vector<PointSpan> points_by_session(const Trajectory& trajectory,
                                         const std::vector<Interval>& sessions);

}  // namespace certinav
