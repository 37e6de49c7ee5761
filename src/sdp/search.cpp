#include "sdp/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "parallel.h"
#include "sdp/bound.h"
#include "sdp/path_following.h"
#include "sdp/stretch.h"

namespace certinav::sdp {
namespace {

constexpr int kMostIterations = 30;
/// A step that leaves this share of the infeasibility has stalled. Two such steps end the search.
constexpr double kStalled = 0.75;
/// The search needs neither accuracy nor a well-centred end.
constexpr StepRule kBoldSteps{.share = 0.97, .centring_power = 3, .refinements = 0};

/// The first slack is the convex cost with these margins on its diagonal. Narrow ones save
/// iterations where a certificate is near, and wide ones reach those that are far.
struct Margins {
  double of_cost;
  double of_curvature;  ///< of what the definitions' multipliers add to the cost
  double constant;
};
constexpr Margins kQuickMargins{0.002, 0.2, 0.03};
constexpr Margins kThoroughMargins{0.02, 0.5, 0.2};

/// The indices from 1 to `count - 1` that are not `left_out`.
std::vector<int> indices_after_s(Eigen::Index count, const std::vector<int>& left_out) {
  std::vector<int> out;
  for (int i = 1; i < count; ++i) {
    if (std::ranges::find(left_out, i) == left_out.end()) out.push_back(i);
  }
  return out;
}

std::shared_ptr<const Identities> redundant_only(const Identities& all, bool essentials) {
  const auto begin = all.forms.begin() + all.redundant_begin;
  const int count = (essentials ? all.essential_end : all.handed_on_begin) - all.redundant_begin;
  return std::make_shared<const Identities>(Identities{{begin, begin + count}, 0, 0, count, count});
}

/// The clique with `quadratic` for its cost, without s, and minimised over the `private_ones`.
Clique hessian_clique(const Clique& clique, const Matrix& quadratic, bool first,
                      const std::vector<int>& private_ones) {
  const std::vector<int> kept = indices_after_s(clique.size(), private_ones);
  std::vector<int> order = kept;
  order.insert(order.end(), private_ones.begin(), private_ones.end());
  Matrix cost = quadratic(order, order);
  // Where the cost leaves a private coordinate free, this keeps it out of the way.
  cost.diagonal().tail(private_ones.size()).array() += 1e-9 * quadratic.diagonal().maxCoeff();
  if (!eliminate_trailing(cost, kept.size())) cost = quadratic(order, order);

  Clique out;
  out.cost = cost.topLeftCorner(kept.size(), kept.size());
  out.atoms = clique.atoms(Eigen::all, kept);
  out.next = clique.next(indices_after_s(clique.next.rows(), private_ones), kept);
  out.inherited = first ? 0 : clique.inherited - 1 - private_ones.size();
  return out;
}

class CertificateSearch {
 public:
  CertificateSearch(std::span<const Clique> cliques, std::span<const Vector> stationary,
                    const SearchOptions& options)
      : cliques_(cliques),
        stationary_(stationary),
        options_(options),
        hessians_(cliques.size()),
        X_(cliques.size()),
        S_(cliques.size()) {
    std::vector<Matrix> spare(cliques.size() - 1);
    if (options.quick) {
      parallel_for(spare.size(), options.threads,
                   [&](std::size_t k) { spare[k] = spare_curvature(cliques[k]); });
    }
    parallel_for(cliques.size(), options.threads, [&](std::size_t k) { prepare(k, spare); });
    for (std::size_t k = 0; k < cliques.size(); ++k) {
      const bool same = k > 0 && cliques[k].identities == cliques[k - 1].identities;
      hessians_[k].identities = same ? hessians_[k - 1].identities
                                     : redundant_only(*cliques[k].identities, options.quick);
    }
  }

  SearchResult run() {
    SearchResult result;
    PathFollower method(hessians_, std::move(X_), std::move(S_), options_.threads);
    int stalls = 0;
    while (result.iterations < kMostIterations && stalls < 2) {
      if (options_.proceed && !options_.proceed()) break;
      ++result.iterations;
      const double before = method.infeasibility();
      if (!method.step(kBoldSteps)) break;
      if (method.infeasibility() > kStalled * before) ++stalls;
      Multipliers multipliers = method.aim();
      for (std::size_t k = 0; k < cliques_.size(); ++k) {
        Vector all = stationary_[k];
        all.segment(cliques_[k].identities->redundant_begin, multipliers[k].size()) =
            multipliers[k];
        multipliers[k] = std::move(all);
      }
      if (std::isfinite(lower_bound(chain_of(cliques_), multipliers, options_.threads))) {
        result.multipliers = std::move(multipliers);
        break;
      }
    }
    return result;
  }

 private:
  void prepare(std::size_t k, const std::vector<Matrix>& spare) {
    const Clique& clique = cliques_[k];
    const std::vector<int> none;
    const std::vector<int>& private_ones = options_.quick ? clique.loose : none;
    Matrix cost = clique.cost;
    if (options_.quick) {
      if (k > 0) cost.topLeftCorner(clique.inherited, clique.inherited) += spare[k - 1];
      if (k < spare.size()) cost -= congruence(clique.next, spare[k], Op::kTransposed);
    }
    hessians_[k] = hessian_clique(clique, cost, k == 0, private_ones);

    const Matrix curvature =
        congruence(hessians_[k].atoms,
                   combine_forms(clique.identities->forms, -stationary_[k], clique.atoms.rows()),
                   Op::kTransposed);
    S_[k] = hessians_[k].cost;
    hessians_[k].cost += curvature;
    const Margins& margins = options_.quick ? kQuickMargins : kThoroughMargins;
    S_[k].diagonal() += margins.of_cost * S_[k].diagonal() +
                        margins.of_curvature * curvature.cwiseAbs().rowwise().sum();
    S_[k].diagonal().array() += margins.constant;
    X_[k] = inverse(S_[k]);
  }

  std::span<const Clique> cliques_;
  std::span<const Vector> stationary_;
  const SearchOptions& options_;
  std::vector<Clique> hessians_;
  std::vector<Matrix> X_, S_;
};

}  // namespace

SearchResult search_certificate(std::span<const Clique> cliques, std::span<const Vector> stationary,
                                const SearchOptions& options) {
  const SerialBlas serial;
  return CertificateSearch(cliques, stationary, options).run();
}

}  // namespace certinav::sdp
