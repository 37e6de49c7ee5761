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
  double interval;        ///< s since this component was last used; infinite if it never was
  double previous_slack;  ///< of that earlier fix, if it is `previous`
  bool own;  ///< false for the previous edge's last fix, which is here only as `previous`
};

/// The terms of the fixes in use, in order of time.
std::vector<ErrorTerm> error_terms(const Estimate& estimate, std::size_t edge);

/// A term's whitened residual is (error - carried * previous error) / sqrt(variance).
struct Innovation {
  double carried;
  double variance;
  double scaled_share;  ///< of the variance, that the channel's scale multiplies
  /// Slopes by the logarithm of the channel's correlation time.
  double carried_slope;
  double log_variance_slope;

  template <typename Vector>
  Vector whiten(const Vector& own, const Vector& previous) const {
    return (own - carried * previous) * (1 / std::sqrt(variance));
  }
};

Innovation innovation_of(const Estimate& estimate, const ErrorTerm& term);

/// The independent residuals of unit variance that an edge's own fixes give.
std::vector<LinearRow> whitened_fix_rows(const Estimate& estimate, std::size_t edge);

}  // namespace certinav
