#pragma once

#include <string>
#include <vector>

#include "certinav/smoothing/result.h"
#include "model/assembly.h"

namespace certinav {

struct AssessedTrajectory {
  Trajectory trajectory;  ///< with its marginal sigmas
  Calibration calibration;
  bool heading_determined = false;
  std::vector<Interval> heading_undetermined;
  std::vector<std::string> warnings;
};

/// The heading is undetermined at the keyframes that are `contested`, if that is not empty,
/// whatever its sigma.
AssessedTrajectory assess_trajectory(const Model& model, const Solution& solution,
                                     const std::vector<char>& contested);

/// The stretches over which `holds(k)` is true of consecutive edges.
template <typename Predicate>
std::vector<Interval> stretches_where(const Layout& layout, Predicate holds) {
  std::vector<Interval> out;
  for (std::size_t k = 0; k < layout.edges(); ++k) {
    if (!holds(k)) continue;
    if (out.empty() || out.back().end != layout.times[k]) out.push_back({layout.times[k], 0});
    out.back().end = layout.times[k + 1];
  }
  return out;
}

}  // namespace certinav
