// The errors of an edge's fixes, as affine functions of its variables.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <vector>

#include "factors/linear.h"
#include "smoothing/estimate.h"

namespace certinav {

/// The predicted antenna position or velocity less the measured one, in the local frame. The fix
/// is one of the edge's own, or the one at its first keyframe.
VectorTerms fix_error(const Estimate& estimate, std::size_t edge, std::size_t fix, int part);

/// One component of a fix's error, in stated sigmas.
struct ErrorTerm {
  std::size_t fix;
  int part;
  int axis;
  LinearRow row;
  /// The term before it in the same component, which tells of its slow part.
  std::optional<std::size_t> previous;
  double interval;  ///< s since this component was last used; infinite if it never was
  bool own;         ///< false for the previous edge's last fix, which is here only as `previous`
};

/// The terms of the fixes in use, in order of time.
std::vector<ErrorTerm> error_terms(const Estimate& estimate, std::size_t edge);

/// A term's whitened residual is (error - carried * previous error) / sqrt(variance).
struct Innovation {
  double carried;
  double variance;
};

Innovation innovation_of(const Estimate& estimate, const ErrorTerm& term,
                         const ChannelNoise& noise);

inline Innovation innovation_of(const Estimate& estimate, const ErrorTerm& term) {
  return innovation_of(estimate, term, estimate.noise.gnss[channel_of(term.part, term.axis)]);
}

}  // namespace certinav
