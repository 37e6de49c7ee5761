#pragma once

#include <array>
#include <string>
#include <vector>

#include "certinav/smoothing/result.h"
#include "report/wording.h"

namespace certinav {

/// Empty for a fix that was used whole. One that is not rejected may still have a part set aside.
inline std::string why_set_aside(const FixResidual& fix) {
  return fix.rejected && fix.reason.empty() ? "rejected as an outlier" : fix.reason;
}

/// Its place in `kQualityNames`. A number that names no quality counts as not stated.
inline std::size_t quality_index(const FixResidual& fix) {
  const auto index = static_cast<std::size_t>(fix.quality);
  return index < kQualityNames.size() ? index : 0;
}

inline auto count_by_quality(const std::vector<FixResidual>& fixes) {
  std::array<std::size_t, kQualityNames.size()> counts = {};
  for (const FixResidual& fix : fixes) ++counts[quality_index(fix)];
  return counts;
}

}  // namespace certinav
