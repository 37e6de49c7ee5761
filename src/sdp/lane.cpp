#include "sdp/lane.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "sdp/bound.h"
#include "sdp/search/search.h"

namespace certinav::sdp {
namespace {

/// Lengths are in cliques. A shorter stretch too often lacks the motion to be convex, and a longer
/// one would take too much memory: 0.4 MB a clique in single precision, 0.75 in the quick search
/// and over 2 in the thorough one.
struct Attempt {
  std::size_t stride;
  std::size_t reach;  ///< how far the stretch may grow on each side
  Effort effort;
};
constexpr std::array<Attempt, 5> kAttempts = {{{400, 0, Effort::kSingle},
                                               {300, 0, Effort::kQuick},
                                               {300, 400, Effort::kQuick},
                                               {160, 0, Effort::kThorough},
                                               {160, 80, Effort::kThorough}}};

class LaneSearch {
 public:
  LaneSearch(const Chain& chain, Stretch lane, const Multipliers& stationary,
             const LaneOptions& options, Multipliers& multipliers)
      : chain_(chain),
        lane_(lane),
        stationary_(stationary),
        options_(options),
        multipliers_(multipliers),
        run_{{lane.end, {}}} {}

  LaneResult run() {
    while (run_.back().at > lane_.begin) {
      const std::size_t end = run_.back().at;
      advance();
      options_.report_done(end - run_.back().at);
    }
    return std::move(result_);
  }

 private:
  /// A place up to which the chain is convex, and what the cliques from there on hand back. An
  /// empty message stands for a fresh start.
  struct Boundary {
    std::size_t at;
    Matrix message;
    bool hard = false;  ///< the stretch that starts here needed the thorough search
  };

  void advance() {
    const std::size_t end = run_.back().at;
    Stretch stretch;
    std::array<std::size_t, 3> tried = {};  // the longest stretch of each kind of search
    for (const auto& [stride, reach, effort] : kAttempts) {
      if (!options_.efforts.include(effort)) continue;
      const bool quick = effort <= Effort::kQuick;
      std::size_t kept = run_.size() - 1;
      while (kept > 0 && run_[kept - 1].at <= end + reach && !(quick && run_[kept].hard)) --kept;
      const bool takes_rest = end - lane_.begin < stride + reach + stride / 2;
      stretch = {takes_rest ? lane_.begin : end - stride - reach, run_[kept].at};
      if (stretch.size() <= std::exchange(tried[static_cast<int>(effort)], stretch.size()))
        continue;
      if (auto message = search(stretch, run_[kept].message, effort)) {
        run_.resize(kept + 1);
        run_.push_back({stretch.begin, std::move(*message), !quick});
        return;
      }
    }
    if (options_.efforts.last < Effort::kThorough) stretch.begin = lane_.begin;
    result_.open.push_back({stretch.begin, end});
    run_ = {{stretch.begin, {}}};
  }

  /// On success, stores the multipliers and returns what the stretch hands back.
  std::optional<Matrix> search(Stretch stretch, const Matrix& message, Effort effort) {
    if (!options_.proceed()) return std::nullopt;
    const Chain part = cut_out(chain_, stretch, message);
    const std::vector<Clique> cliques = make_cliques(part, 0, part.size, options_.threads);
    // The curvature that the stretch borrowed from the clique before it is not handed back.
    const Chain unlent{part.size, [&](std::size_t k) {
                         return k == 0 && stretch.begin > lane_.begin ? chain_.clique(stretch.begin)
                                                                      : cliques[k];
                       }};
    std::optional<Matrix> handed_back;
    const auto accept = [&](const Multipliers& found) {
      handed_back = minimize_lagrangian(unlent, found, options_.threads);
      return handed_back.has_value();
    };
    SearchResult found =
        search_certificate(cliques, std::span(stationary_).subspan(stretch.begin, stretch.size()),
                           {effort, options_.threads, options_.proceed, accept});
    result_.iterations += found.iterations;
    if (handed_back) std::ranges::move(*found.multipliers, multipliers_.begin() + stretch.begin);
    return handed_back;
  }

  const Chain& chain_;
  Stretch lane_;
  const Multipliers& stationary_;
  const LaneOptions& options_;
  Multipliers& multipliers_;
  std::vector<Boundary> run_;  ///< since the last fresh start
  LaneResult result_;
};

}  // namespace

LaneResult search_lane(const Chain& chain, Stretch lane, const Multipliers& stationary,
                       const LaneOptions& options, Multipliers& multipliers) {
  return LaneSearch(chain, lane, stationary, options, multipliers).run();
}

}  // namespace certinav::sdp
