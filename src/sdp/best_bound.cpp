#include "sdp/best_bound.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "parallel.h"
#include "sdp/bound.h"
#include "sdp/interior_point.h"
#include "sdp/lane.h"
#include "sdp/stationary.h"

namespace certinav::sdp {
namespace {

/// Lengths in cliques. Lanes are searched side by side. A full solve takes some 1.9 MB a clique.
constexpr std::size_t kLaneLength = 800;
constexpr std::size_t kLongestWhole = 640;
constexpr int kMostLanesAtOnce = 8;

class BoundFinder {
 public:
  BoundFinder(const Chain& chain, const BoundOptions& options)
      : chain_(watched(chain)), options_(options), threads_(thread_count(options.threads)) {}

  BoundResult run() {
    stationary_ = find_stationary(chain_, threads_);
    tolerance_ = options_.tolerance * std::max(1.0, stationary_.cost);
    result_.multipliers = stationary_.multipliers;
    if (is_in_vain()) return finish();
    if (options_.efforts.first < Effort::kFullSolve) {
      search_lanes();
    } else {
      open_ = {{0, chain_.size}};
    }
    if ((open_.empty() && check_with_correction()) || !may_solve()) return finish();
    list_proven();
    solve_open_stretches();
    fill_open_stretches();
    if (check()) result_.proven.clear();
    return finish();
  }

 private:
  /// Reports progress as cliques are made, so that the sweeps over a long chain can be cancelled.
  Chain watched(const Chain& chain) {
    return {chain.size, [this, &chain](std::size_t k) {
              if (k % 64 == 63) report(share_done());
              return chain.clique(k);
            }};
  }

  bool may_solve() const { return options_.efforts.last == Effort::kFullSolve; }

  /// The test costs a third of an iteration, and more on a long chain, whose cliques are made anew.
  /// So a long chain's first search, which mostly succeeds, goes without it.
  bool is_in_vain() const {
    const bool tested = chain_.size <= kLongestWhole || options_.efforts.first > Effort::kSingle;
    return !may_solve() && tested && is_saddle(chain_, stationary_.multipliers, threads_);
  }

  double share_done() const { return static_cast<double>(done_) / chain_.size; }

  /// False once the callback has thrown, which the other threads learn from this.
  bool report(double share) {
    if (!cancelled_ && options_.progress && std::this_thread::get_id() == caller_) {
      try {
        options_.progress(share);
      } catch (...) {
        cancelled_ = true;
        throw;
      }
    }
    return !cancelled_;
  }

  bool proceed(double share) {
    const bool wanted = report(share);
    if (!stopped_ && options_.expired && options_.expired()) stopped_ = true;
    return wanted && !stopped_;
  }

  void search_lanes() {
    const std::size_t count = std::max<std::size_t>(1, chain_.size / kLaneLength);
    const LaneOptions options{threads_, options_.efforts,
                              [this] { return !failed_ && proceed(share_done()); },
                              [this](std::size_t cliques) { done_ += cliques; }};
    std::vector<LaneResult> lanes(count);
    parallel_for(count, std::min(threads_, kMostLanesAtOnce), [&](std::size_t i) {
      const Stretch lane{chain_.size * i / count, chain_.size * (i + 1) / count};
      lanes[i] = search_lane(chain_, lane, stationary_.multipliers, options, result_.multipliers);
      if (!may_solve() && !lanes[i].open.empty()) failed_ = true;
    });
    for (const LaneResult& lane : lanes) {
      open_.insert(open_.end(), lane.open.rbegin(), lane.open.rend());
      result_.iterations += lane.iterations;
    }
  }

  /// The stretch as a problem of its own, tilted at its ends so that the centre stays stationary.
  Chain tilted(Stretch stretch) const {
    return {stretch.size(), [this, stretch, part = cut_out(chain_, stretch)](std::size_t index) {
              Clique clique = part.clique(index);
              const auto add_slope = [&](const Vector& slope) {
                clique.cost.col(0).head(slope.size()) += slope;
                clique.cost.row(0).head(slope.size()) += slope.transpose();
              };
              if (index == 0 && stretch.begin > 0) add_slope(-stationary_.slopes[stretch.begin]);
              if (index + 1 == stretch.size() && stretch.end < chain_.size) {
                add_slope(product(clique.next, stationary_.slopes[stretch.end], Op::kTransposed));
              }
              return clique;
            }};
  }

  /// Checks each stretch between the open ones.
  void list_proven() {
    for (std::size_t i = 0; i <= open_.size(); ++i) {
      const Stretch stretch{i == 0 ? 0 : open_[i - 1].end,
                            i == open_.size() ? chain_.size : open_[i].begin};
      if (stretch.size() == 0) continue;
      const Chain part = tilted(stretch);
      const auto begin = result_.multipliers.begin() + stretch.begin;
      const double bound = lower_bound(part, Multipliers(begin, begin + part.size), threads_);
      const double cost = centre_cost(part);
      if (cost - bound <= options_.tolerance * std::max(1.0, cost)) {
        result_.proven.push_back(stretch);
      }
    }
  }

  /// Leaves open those for which no useful bound is found.
  void solve_open_stretches() {
    if (chain_.size > kLongestWhole) {
      std::erase_if(open_, [this](Stretch stretch) { return solve(stretch); });
    } else if (solve({0, chain_.size})) {
      open_.clear();
    }
  }

  /// A centre that is not quite stationary leaves a gap even under a convex Lagrangian, which falls
  /// far where it is barely convex. This takes out the slopes that lead off the feasible set.
  bool check_with_correction() {
    if (check()) return true;
    Multipliers corrected = with_stationary_definitions(chain_, result_.multipliers, threads_);
    const double bound = lower_bound(chain_, corrected, threads_);
    if (bound > result_.lower_bound) {
      result_.lower_bound = bound;
      result_.multipliers = std::move(corrected);
    }
    return stationary_.cost - result_.lower_bound <= tolerance_;
  }

  bool solve(Stretch stretch) {
    if (stopped_) return false;
    Solution solution =
        solve_relaxation(make_cliques(tilted(stretch), 0, stretch.size(), threads_),
                         {.tolerance = tolerance_ * stretch.size() / chain_.size,
                          .threads = threads_,
                          .proceed = [this](double share) { return proceed(share); }});
    result_.iterations += solution.iterations;
    if (options_.take_means && !stopped_) options_.take_means(stretch.begin, solution.means());
    if (solution.multipliers.empty() || (stopped_ && solution.lower_bound < 0)) return false;
    std::ranges::move(solution.multipliers, result_.multipliers.begin() + stretch.begin);
    return true;
  }

  /// A bound needs every stretch to be convex. Those still open get multipliers that do no more
  /// than that, from a quick search with no stationarity to keep.
  void fill_open_stretches() {
    std::vector<Stretch> runs;
    for (const Stretch stretch : open_) {
      if (runs.empty() || runs.back().end < stretch.begin) runs.push_back(stretch);
      runs.back().end = stretch.end;
    }
    if (runs.empty() || result_.iterations == 0) return;
    Multipliers none = stationary_.multipliers;
    for (Vector& multipliers : none) multipliers.setZero();
    const LaneOptions options{threads_,
                              {Effort::kSingle, Effort::kQuick},
                              [this] { return report(share_done()); },
                              [](std::size_t) {}};
    for (const Stretch run : runs) {
      if (!search_lane(chain_, run, none, options, result_.multipliers).open.empty()) return;
    }
    // The centre is no longer stationary, so a barely convex Lagrangian would fall far. Halfway to
    // no multipliers, it has half of the cost's own curvature.
    for (Vector& multipliers : result_.multipliers) multipliers *= 0.5;
  }

  bool check() {
    result_.lower_bound = lower_bound(chain_, result_.multipliers, threads_);
    return stationary_.cost - result_.lower_bound <= tolerance_;
  }

  BoundResult finish() {
    result_.interrupted = stopped_;
    return std::move(result_);
  }

  Chain chain_;
  const BoundOptions& options_;
  int threads_;
  Stationary stationary_;
  double tolerance_ = 0;
  std::vector<Stretch> open_;  ///< in order
  BoundResult result_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> failed_ = false;  ///< a stretch is open, and nothing will close it
  std::atomic<bool> cancelled_ = false;
  std::atomic<std::size_t> done_ = 0;
};

}  // namespace

BoundResult best_bound(const Chain& chain, const BoundOptions& options) {
  const SerialBlas serial;
  if (chain.size > kLongestWhole) return BoundFinder(chain, options).run();
  const std::vector<Clique> held = make_cliques(chain, 0, chain.size, options.threads);
  return BoundFinder(chain_of(held), options).run();
}

}  // namespace certinav::sdp
