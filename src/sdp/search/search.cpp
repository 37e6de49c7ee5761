#include "sdp/search/search.h"

#include <algorithm>
#include <utility>

#include "sdp/search/iterates.h"
#include "sdp/search/windows.h"

namespace certinav::sdp {
namespace {

constexpr int kMostIterations = 30;
/// After this many, the cliques' scales differ by more than single precision can hold.
constexpr int kMostSingleIterations = 5;
/// The share of the chain that windows may cover. Wider ones save little, and their held ends slow
/// the search.
constexpr double kWidestWindows = 0.4;

bool has_narrow_windows(const Shortfall& shortfall, std::size_t cliques) {
  std::size_t covered = 0;
  for (const Stretch window : shortfall.windows) covered += window.size();
  return static_cast<double>(covered) <= kWidestWindows * static_cast<double>(cliques);
}

template <typename T>
SearchResult search_in(std::span<const Clique> cliques, std::span<const Vector> stationary,
                       const SearchOptions& options) {
  const ScaledChain<T> chain(cliques, stationary, options.effort <= Effort::kQuick,
                             options.threads);
  Iterates<T> iterates(chain.cliques(), options.threads);
  SearchResult result;
  const int most = options.effort == Effort::kSingle ? kMostSingleIterations : kMostIterations;
  const std::vector<Stretch> whole = {{0, cliques.size()}};
  std::vector<Stretch> windows = whole;
  while (result.iterations < most) {
    if (options.proceed && !options.proceed()) break;
    ++result.iterations;
    if (!std::ranges::all_of(windows, [&](Stretch each) { return iterates.step(each); })) break;
    const Shortfall left = shortfall_of(chain.cliques());
    // The later searches keep to the whole chain, so that they find what windows miss.
    const bool narrows = options.effort == Effort::kSingle && left.failures > 0 &&
                         has_narrow_windows(left, cliques.size());
    windows = narrows ? left.windows : whole;
    if (left.failures > 0) continue;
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
