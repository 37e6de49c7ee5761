#include "checks/evidence.h"

#include <algorithm>
#include <cmath>

#include "sensors/statistics.h"

namespace certinav {

bool Evidence::is_clear() const {
  constexpr double kLeastTotal = 10;
  constexpr double kLeastMean = 0.4;
  return total >= kLeastTotal && mean >= kLeastMean;
}

// Cauchy's loss, at the scale of the noise that the better reading leaves.
Evidence evidence_for(const Misfit& better, const Misfit& worse, double floor) {
  if (better.empty() || better.size() != worse.size()) return {};
  const double scale = std::max(floor * floor, std::min(median(better), median(worse)));
  double total = 0;
  for (std::size_t k = 0; k < better.size(); ++k) {
    total += std::log((scale + worse[k]) / (scale + better[k]));
  }
  return {total, total / static_cast<double>(better.size())};
}

}  // namespace certinav
