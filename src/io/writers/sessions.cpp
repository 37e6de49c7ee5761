#include "io/writers/sessions.h"

#include <algorithm>

namespace certinav {

std::vector<double> session_breaks(const std::vector<Interval>& sessions) {
  std::vector<double> breaks;
  for (std::size_t k = 1; k < sessions.size(); ++k) {
    breaks.push_back((sessions[k - 1].end + sessions[k].start) / 2);
  }
  return breaks;
}

std::vector<PointSpan> points_by_session(const Trajectory& trajectory,
                                         const std::vector<Interval>& sessions) {
  std::vector<PointSpan> parts;
  PointSpan rest = trajectory.points;
  for (const double time : session_breaks(sessions)) {
    const auto count =
        std::ranges::lower_bound(rest, time, {}, &TrajectoryPoint::time) - rest.begin();
    if (count > 0) parts.push_back(rest.first(count));
    rest = rest.subspan(count);
  }
  if (!rest.empty()) parts.push_back(rest);
  return parts;
}

}  // namespace certinav
