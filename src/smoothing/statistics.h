#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace certinav {

/// The value that `share` of the others lie below; zero if there are none.
inline double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(share * (values.size() - 1) + 0.5);
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

}  // namespace certinav
