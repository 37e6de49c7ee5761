#pragma once

#include <vector>

namespace certinav {

/// The squared residuals that one reading of the logs leaves.
using Misfit = std::vector<double>;

/// How much better one reading explains the same measurements than another.
struct Evidence {
  double total = 0;  ///< the fall in a robust loss; an outlier adds little either way
  double mean = 0;   ///< a measurement's share; about the log of the ratio of squared residuals

  /// Whether no good log would show as much by chance.
  bool is_clear() const;
};

/// Residuals under `floor`, in their own unit, count as a perfect fit.
Evidence evidence_for(const Misfit& better, const Misfit& worse, double floor);

}  // namespace certinav
