#include "sdp/bound.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "parallel.h"

namespace certinav::sdp {

std::optional<Matrix> minimize_clique(const Clique& clique, Matrix lagrangian,
                                      const Matrix& message) {
  if (message.size() > 0) lagrangian += congruence(clique.next, message, Op::kTransposed);
  if (!eliminate_trailing(lagrangian, clique.inherited)) return std::nullopt;
  Matrix minimum = lagrangian.topLeftCorner(clique.inherited, clique.inherited);
  if (!minimum.allFinite()) return std::nullopt;
  return minimum;
}

double lower_bound(const Chain& chain, const Multipliers& multipliers, int threads) {
  constexpr double kNoBound = -std::numeric_limits<double>::infinity();
  constexpr std::size_t kBatch = 64;
  if (chain.size == 0 || multipliers.size() != chain.size) return kNoBound;
  const SerialBlas serial;
  Matrix message;
  for (std::size_t end = chain.size; end > 0; end -= std::min(end, kBatch)) {
    const std::size_t begin = end - std::min(end, kBatch);
    std::vector<Clique> cliques(end - begin);
    std::vector<Matrix> lagrangians(end - begin);
    parallel_for(cliques.size(), threads, [&](std::size_t k) {
      cliques[k] = chain.clique(begin + k);
      const Vector& y = multipliers[begin + k];
      if (y.size() == cliques[k].identities->size()) lagrangians[k] = lagrangian(cliques[k], y);
    });
    for (std::size_t k = cliques.size(); k-- > 0;) {
      if (lagrangians[k].size() == 0) return kNoBound;
      auto minimum = minimize_clique(cliques[k], std::move(lagrangians[k]), message);
      if (!minimum) return kNoBound;
      message = std::move(*minimum);
    }
  }
  return message.size() == 1 ? message(0, 0) : kNoBound;
}

}  // namespace certinav::sdp
