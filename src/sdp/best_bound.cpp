#include "sdp/best_bound.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "parallel.h"
#include "sdp/bound.h"
#include "sdp/interior_point.h"
#include "sdp/search.h"
#include "sdp/stationary.h"

namespace certinav::sdp {
namespace {

/// Lengths in cliques. A stretch must hold enough motion to stand alone. The limits keep a solve,
/// at some 1.5 MB a clique, to about 600 MB in a long chain and 1 GB where it takes a whole one.
constexpr std::size_t kFirstLength = 96;
constexpr std::size_t kLongestStretch = 400;
constexpr std::size_t kLongestWhole = 640;

struct Piece {
  Stretch stretch;
  bool convex = false;
};

std::vector<Piece> even_pieces(std::size_t size) {
  const std::size_t count = std::max<std::size_t>(1, size / kFirstLength);
  std::vector<Piece> pieces;
  for (std::size_t i = 0; i < count; ++i) {
    pieces.push_back({{size * i / count, size * (i + 1) / count}});
  }
  return pieces;
}

class BoundFinder {
 public:
  BoundFinder(const Chain& chain, const BoundOptions& options)
      : chain_(watched(chain)),
        options_(options),
        threads_(thread_count(options.threads)),
        pieces_(even_pieces(chain.size)) {}

  BoundResult run() {
    stationary_ = find_stationary(chain_, threads_);
    tolerance_ = options_.tolerance * std::max(1.0, stationary_.cost);
    result_.multipliers = stationary_.multipliers;
    if (options_.search) {
      search_pieces();
      while (merge_open_pieces()) {
      }
    }
    const bool convex = std::ranges::all_of(pieces_, &Piece::convex);
    // A centre that is not quite stationary leaves a gap even under a convex Lagrangian.
    if (convex && check()) return finish();
    list_proven();
    if (options_.solve) solve_open_pieces();
    if (check()) result_.proven.clear();
    return finish();
  }

 private:
  /// Reports progress as cliques are made, so that the sweeps over a long chain can be cancelled.
  Chain watched(const Chain& chain) {
    return {chain.size, [this, &chain](std::size_t k) {
              if (k % 64 == 63) proceed();
              return chain.clique(k);
            }};
  }

  bool proceed() { return proceed(static_cast<double>(done_) / chain_.size); }

  bool proceed(double share) {
    if (!stopped_ && options_.proceed && std::this_thread::get_id() == caller_) {
      stopped_ = true;  // stays so for the other threads if the callback throws
      stopped_ = !options_.proceed(share);
    }
    return !stopped_;
  }

  bool search(Stretch stretch, int threads) {
    const auto go_on = [this] { return proceed(); };
    if (!proceed()) return false;
    const std::vector<Clique> cliques = cut_out(chain_, stretch, threads);
    const auto stationary =
        std::span(stationary_.multipliers).subspan(stretch.begin, stretch.size());
    for (const bool quick : {true, false}) {
      SearchResult found = search_certificate(cliques, stationary, {quick, threads, go_on});
      iterations_ += found.iterations;
      if (!found.multipliers) continue;
      std::ranges::move(*found.multipliers, result_.multipliers.begin() + stretch.begin);
      return true;
    }
    return false;
  }

  void search_pieces() {
    // Within a search, the heaviest step has work for two threads only.
    const int teams = std::clamp<int>(pieces_.size() / 4, 1, threads_);
    parallel_for(pieces_.size(), teams, [&](std::size_t i) {
      pieces_[i].convex = search(pieces_[i].stretch, threads_ / teams);
      if (pieces_[i].convex) done_ += pieces_[i].stretch.size();
    });
  }

  /// Searches each open piece again together with its neighbours. True if any became convex or
  /// grew.
  bool merge_open_pieces() {
    bool changed = false;
    for (std::size_t i = 0; i < pieces_.size() && !stopped_; ++i) {
      if (pieces_[i].convex) continue;
      std::size_t first = i;
      std::size_t last = i;
      const auto fits = [&](std::size_t a, std::size_t b) {
        return pieces_[b].stretch.end - pieces_[a].stretch.begin <= kLongestStretch;
      };
      if (last + 1 < pieces_.size() && fits(first, last + 1)) ++last;
      if (first > 0 && fits(first - 1, last)) --first;
      if (first == last) continue;
      const Stretch merged{pieces_[first].stretch.begin, pieces_[last].stretch.end};
      pieces_[first] = {merged, search(merged, threads_)};
      pieces_.erase(pieces_.begin() + first + 1, pieces_.begin() + last + 1);
      i = first;
      changed = true;
    }
    return changed;
  }

  /// The stretch as a problem of its own, tilted at its ends so that the centre stays stationary.
  std::vector<Clique> tilted(Stretch stretch) const {
    std::vector<Clique> cliques = cut_out(chain_, stretch, threads_);
    const auto add_slope = [](Matrix& cost, const Vector& slope) {
      cost.col(0).head(slope.size()) += slope;
      cost.row(0).head(slope.size()) += slope.transpose();
    };
    if (stretch.begin > 0) add_slope(cliques.front().cost, -stationary_.slopes[stretch.begin]);
    if (stretch.end < chain_.size) {
      add_slope(cliques.back().cost,
                product(cliques.back().next, stationary_.slopes[stretch.end], Op::kTransposed));
    }
    return cliques;
  }

  void list_proven() {
    for (const Piece& piece : pieces_) {
      if (!piece.convex) continue;
      const std::vector<Clique> cliques = tilted(piece.stretch);
      const auto begin = result_.multipliers.begin() + piece.stretch.begin;
      const double bound =
          lower_bound(chain_of(cliques), Multipliers(begin, begin + cliques.size()), threads_);
      const double cost = centre_cost(cliques);
      if (cost - bound > options_.tolerance * std::max(1.0, cost)) continue;
      std::vector<Stretch>& proven = result_.proven;
      if (!proven.empty() && proven.back().end == piece.stretch.begin) {
        proven.back().end = piece.stretch.end;
      } else {
        proven.push_back(piece.stretch);
      }
    }
  }

  void solve_open_pieces() {
    if (chain_.size <= kLongestWhole) pieces_ = {{{0, chain_.size}}};
    for (const auto& [stretch, convex] : pieces_) {
      if (convex || stopped_) continue;
      Solution solution = solve_relaxation(
          tilted(stretch), {.tolerance = tolerance_ * stretch.size() / chain_.size,
                            .threads = threads_,
                            .proceed = [this](double share) { return proceed(share); }});
      iterations_ += solution.iterations;
      std::ranges::move(solution.multipliers, result_.multipliers.begin() + stretch.begin);
      if (options_.take_means && !stopped_) options_.take_means(stretch.begin, solution.means());
    }
  }

  bool check() {
    result_.lower_bound = lower_bound(chain_, result_.multipliers, threads_);
    return stationary_.cost - result_.lower_bound <= tolerance_;
  }

  BoundResult finish() {
    result_.iterations = iterations_;
    result_.interrupted = stopped_;
    return std::move(result_);
  }

  Chain chain_;
  const BoundOptions& options_;
  int threads_;
  Stationary stationary_;
  double tolerance_ = 0;
  std::vector<Piece> pieces_;
  BoundResult result_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<bool> stopped_ = false;
  std::atomic<std::size_t> done_ = 0;
  std::atomic<int> iterations_ = 0;
};

}  // namespace

BoundResult best_bound(const Chain& chain, const BoundOptions& options) {
  const SerialBlas serial;
  return BoundFinder(chain, options).run();
}

}  // namespace certinav::sdp
