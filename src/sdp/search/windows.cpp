#include "sdp/search/windows.h"

#include <algorithm>

#include "sdp/panels/algebra.h"
#include "sdp/panels/instructions.h"

namespace certinav::sdp {
namespace {

/// The cliques by which a window reaches beyond a failure: about a manoeuvre's worth.
constexpr std::size_t kMargin = 16;

/// The least of the clique's Hessian and of the `later` ones, as a form in what it inherits. False
/// if there is none.
template <typename T>
bool hand_back(const ScaledClique<T>& clique, Panel<T> later, Panel<T> message) {
  const Scratch scratch;
  const Panel<T> form = scratch->panel<T>(clique.size(), clique.size());
  copy(clique.hessian, form);
  pull_back(later, clique.views_of(clique.handed_on), form, Into::kAdd);
  if (!eliminate_leading(form, clique.size() - message.rows)) return false;
  copy(form.trailing(message.rows), message);
  return true;
}

template <typename T>
bool is_definite(Panel<T> form) {
  const Scratch scratch;
  const Panel<T> root = scratch->panel<T>(form.rows, form.rows);
  copy(form, root);
  return cholesky(root);
}

}  // namespace

template <typename T>
Shortfall shortfall_of(std::span<const ScaledClique<T>> cliques) {
  const FlushToZero flush;
  const Scratch scratch;
  const std::size_t count = cliques.size();
  std::vector<Panel<T>> messages(count + 1);
  Shortfall out;
  for (std::size_t k = count; k-- > 0;) {
    const int order = cliques[k].inherited.views();
    // After a failure the message stays zero, which is the least that a mended window hands back.
    messages[k] = scratch->zeros<T>(order, order);
    if (hand_back(cliques[k], messages[k + 1], messages[k])) continue;
    ++out.failures;
    const std::size_t limit = out.windows.empty() ? count : out.windows.back().begin;
    std::size_t end = std::min(k + 1 + kMargin, count);
    while (end < limit && !is_definite(messages[end])) ++end;
    if (out.windows.empty() || end + kMargin < limit) out.windows.push_back({0, end});
    out.windows.back().begin = k < 2 * kMargin ? 0 : k - kMargin;
  }
  return out;
}

template Shortfall shortfall_of(std::span<const ScaledClique<float>>);
template Shortfall shortfall_of(std::span<const ScaledClique<double>>);

}  // namespace certinav::sdp
