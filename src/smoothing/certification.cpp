#include "smoothing/certification.h"

#include "factors/cost.h"

namespace certinav {

Certificate certify_estimate(Problem& problem, State& state, const Settle& /*settle*/,
                             const SmoothOptions& /*options*/) {
  Certificate out;
  out.cost = cost(problem, state);
  out.relative_gap = out.cost / std::max(1.0, out.cost);
  return out;
}

}  // namespace certinav
