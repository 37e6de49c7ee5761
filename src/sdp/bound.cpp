#include "sdp/bound.h"

#include <limits>
#include <utility>

namespace certinav::sdp {
namespace {

/// Minimises over the clique's own coordinates the sum of its Lagrangian and `message`, a quadratic
/// form in those that it hands on. The minimum, a form in those that it inherits, is the next
/// message. False if there is none.
bool minimize_clique(const Clique& clique, Matrix lagrangian, Matrix& message) {
  if (message.size() > 0) lagrangian += congruence(clique.next, message, Op::kTransposed);
  if (!eliminate_trailing(lagrangian, clique.inherited)) return false;
  message = lagrangian.topLeftCorner(clique.inherited, clique.inherited);
  return message.allFinite();
}

}  // namespace

std::optional<Matrix> minimize_lagrangian(const Chain& chain, const Multipliers& multipliers,
                                          int threads) {
  if (multipliers.size() != chain.size) return std::nullopt;
  const SerialBlas serial;
  const auto fit = [&](std::size_t k, const Clique& clique) {
    return multipliers[k].size() == clique.identities->size();
  };
  Matrix message;
  const bool bounded = visit_backwards(
      chain, threads,
      [&](std::size_t k, Clique& clique) {
        if (fit(k, clique)) clique.cost = lagrangian(clique, multipliers[k]);
      },
      [&](std::size_t k, Clique& clique) {
        return fit(k, clique) && minimize_clique(clique, std::move(clique.cost), message);
      });
  if (!bounded) return std::nullopt;
  return message;
}

double lower_bound(const Chain& chain, const Multipliers& multipliers, int threads) {
  const std::optional<Matrix> minimum = minimize_lagrangian(chain, multipliers, threads);
  return minimum && minimum->size() == 1 ? minimum->sum()
                                         : -std::numeric_limits<double>::infinity();
}

}  // namespace certinav::sdp
