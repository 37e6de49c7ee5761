#include "sdp/search/search.h"

#include <utility>

#include "sdp/search/iterates.h"

namespace certinav::sdp {
namespace {

constexpr int kMostIterations = 30;
/// After this many, the cliques' scales differ by more than single precision can hold.
constexpr int kMostSingleIterations = 5;

template <typename T>
SearchResult search_in(std::span<const Clique> cliques, std::span<const Vector> stationary,
                       const SearchOptions& options) {
  const ScaledChain<T> chain(cliques, stationary, options.effort <= Effort::kQuick,
                             options.threads);
  Iterates<T> iterates(chain.cliques(), options.threads);
  SearchResult result;
  const int most = options.effort == Effort::kSingle ? kMostSingleIterations : kMostIterations;
  while (result.iterations < most) {
    if (options.proceed && !options.proceed()) break;
    ++result.iterations;
    if (!iterates.step()) break;
    if (!iterates.aim_is_convex()) continue;
    Multipliers multipliers(stationary.begin(), stationary.end());
    for (std::size_t k = 0; k < cliques.size(); ++k) {
      const Vector& aim = iterates.aim(k);
      multipliers[k].segment(cliques[k].identities->redundant_begin, aim.size()) = aim;
    }
    if (options.accept(multipliers)) {
      result.multipliers = std::move(multipliers);
      break;
    }
  }
  return result;
}

}  // namespace

SearchResult search_certificate(std::span<const Clique> cliques, std::span<const Vector> stationary,
                                const SearchOptions& options) {
  return options.effort == Effort::kSingle ? search_in<float>(cliques, stationary, options)
                                           : search_in<double>(cliques, stationary, options);
}

}  // namespace certinav::sdp
