// Sudden steps in the fixes' positions, and the runs of fixes that lie between a step and its
// return. A smooth trajectory follows the middle of such a run, so only its ends give it away.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "smoothing/observations.h"

namespace certinav {

struct Jump {
  std::size_t fix;       ///< the first one after it
  Eigen::Vector3d size;  ///< m
};

/// The steps in `track`, which has a point for each fix, that stand out from its usual roughness
/// and are larger than `least` metres plus what `acceleration` could do between the two fixes.
std::vector<Jump> find_jumps(const std::vector<Fix>& fixes,
                             const std::vector<Eigen::Vector3d>& track, double least,
                             double acceleration, int threads);

struct DisplacedRun {
  std::size_t first;
  std::size_t end;
  double offset;  ///< m
};

/// The runs of up to `longest` seconds between a jump and its return, and the short ones between a
/// jump that does not return and an outage or an end of the log.
std::vector<DisplacedRun> find_runs(const std::vector<Fix>& fixes, const std::vector<Jump>& jumps,
                                    double longest);

/// Rejects the positions that no vehicle could have reached, before they can ruin a first guess.
void reject_impossible_fixes(std::vector<Fix>& fixes, int threads);

}  // namespace certinav
