#include "smoothing/proving.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "smoothing/proof_layout.h"

namespace certinav {
namespace {

constexpr double kDefaultReach = 0.01;  // rad/s
/// m/s^2 for each rad/s of reach. At this ratio, the two biases leave like remainders.
constexpr double kAccelReach = 5;
/// A thorough search of more edges than this takes seconds, which a default run spends only to get
/// a certificate at all, and not to widen its reach.
constexpr std::size_t kFewEdges = 160;

constexpr sdp::Efforts kFirstTry{sdp::Effort::kSingle, sdp::Effort::kQuick};
constexpr sdp::Efforts kQuickOnly{sdp::Effort::kQuick, sdp::Effort::kQuick};
constexpr sdp::Efforts kEverySearch{sdp::Effort::kQuick, sdp::Effort::kThorough};
constexpr sdp::Efforts kThoroughOnly{sdp::Effort::kThorough, sdp::Effort::kThorough};
constexpr sdp::Efforts kFullSolveOnly{sdp::Effort::kFullSolve, sdp::Effort::kFullSolve};

/// One claim about the exact cost.
struct Rung {
  double length;  ///< s, of the edges
  double reach;   ///< rad/s
  double share;   ///< of the IMU's weight that the softening gives up
};

/// The reaches above the default one, by halves. Long edges come first, as they are the quickest to
/// prove.
std::vector<Rung> wide_rungs(double wanted) {
  std::vector<Rung> rungs;
  for (double reach = wanted; reach > kDefaultReach; reach /= 2) {
    if (reach <= 2 * kDefaultReach) rungs.push_back({kLongEdges, reach, 0.75});
    for (const double length : {2.2, 1.0, 0.5}) rungs.push_back({length, reach, 0.6});
  }
  return rungs;
}

/// From the default reach down.
std::vector<Rung> usual_rungs(double wanted) {
  const double reach = std::min(wanted, kDefaultReach);
  if (reach == 0) return {};
  return {
      {kLongEdges, reach, 0.6}, {kLongEdges, reach / 5, 0.5}, {kLongestEdges, reach / 100, 0.05}};
}

class Prover {
 public:
  Prover(const Logs& logs, const Decisions& decisions, Solution estimate, bool doubted)
      : logs_(logs),
        decisions_(decisions),
        certifier_(logs.options, estimate.layout().edges()),
        doubted_(doubted),
        exact_(!logs.options.plain && logs.options.model == ImuModel::kBody &&
               !logs.options.bias.fixed_nominal),
        wanted_(exact_ ? logs.options.certificate.reach.value_or(kDefaultReach) : 0),
        solution_(std::move(estimate)) {
    // The user's bias blocks count edges, and the wedge model's isotropic weights suit only short
    // ones.
    const bool keeps_layout =
        logs.options.plain || logs.options.bias.blocks || logs.options.model != ImuModel::kBody;
    const Model model{logs, decisions, solution_.increments};
    const auto lay_out = [&](double length) {
      if (!layouts_.contains(length))
        layouts_[length] = keeps_layout ? solution_.layout() : layout_for_proof(model, length);
    };
    lay_out(kLongEdges);
    for (const auto rungs_of : {wide_rungs, usual_rungs}) {
      for (const Rung& rung : rungs_of(wanted_)) lay_out(rung.length);
    }
  }

  Proven run() {
    constexpr int kMostMoves = 20;
    if (!logs_.options.certificate.enabled) return skipped();
    const std::vector<Rung> rungs = usual_rungs(wanted_);
    if (doubted_) return in_haste(rungs);
    for (int moves = 0;; ++moves) {
      if (std::optional<Proven> proven = with_widest_reach(rungs)) return std::move(*proven);
      settle_on(rungs.empty() ? kLongEdges : rungs.back().length);
      sdp::Efforts efforts;
      if (!rungs.empty()) efforts.first = is_short() ? sdp::Effort::kThorough : sdp::Effort::kQuick;
      Attempt found = certifier_.as_linearised(solution_.problem, solution_.state, efforts);
      if (found.certified()) return with_any_reach(rungs, std::move(found));
      if (moves < kMostMoves && descend_from_rounded(found)) continue;
      found.certificate.weaker_statement =
          certifier_.weaker_statement(solution_.problem, solution_.state, found);
      return finish(std::move(found), std::nullopt);
    }
  }

 private:
  Proven finish(Attempt attempt, std::optional<Softening> softening) {
    if (softening) attempt.certificate.reach = softening->reach;
    // It is copied where a wider reach may yet be tried on it.
    Solution solution = climbs() ? solution_ : std::move(solution_);
    return {std::move(solution), std::move(attempt.certificate),
            std::move(attempt.proof.multipliers), std::move(softening)};
  }

  bool is_short() const { return layouts_.at(kLongEdges).edges() <= kFewEdges; }
  bool climbs() const { return is_short() || logs_.options.certificate.reach.has_value(); }

  /// Goes down the `rungs` with the quick search, and from there up again with the thorough one. So
  /// that dear search fails once at most.
  std::optional<Proven> with_widest_reach(const std::vector<Rung>& rungs) {
    std::optional<Proven> best;
    for (const Rung& rung : wide_rungs(wanted_)) {
      // The quick search wants a reading at each keyframe, which short edges may lack.
      best = attempt(rung, rung.length > 1 ? kQuickOnly : kEverySearch);
      if (best) return best;
    }
    std::size_t place = 0;
    for (; place < rungs.size(); ++place) {
      best = attempt(rungs[place], place == 0 ? kFirstTry : kQuickOnly);
      if (best) break;
    }
    while (place > 0 && (!best || climbs())) {
      std::optional<Proven> wider =
          attempt(rungs[--place], is_short() ? kThoroughOnly : kEverySearch);
      if (!wider) break;
      best = std::move(wider);
    }
    return best;
  }

  Proven with_any_reach(const std::vector<Rung>& rungs, Attempt linearised) {
    if (!rungs.empty() && linearised.proof.rounded) {
      if (std::optional<Proven> proven = attempt(rungs.back(), kFullSolveOnly))
        return std::move(*proven);
    }
    return finish(std::move(linearised), exact_ ? std::optional(Softening()) : std::nullopt);
  }

  /// With the quick search alone, for the widest reach and the narrowest.
  Proven in_haste(const std::vector<Rung>& rungs) {
    if (rungs.empty()) {
      settle_on(kLongEdges);
      Attempt linearised = certifier_.as_linearised(solution_.problem, solution_.state, kFirstTry);
      const bool has_reach = exact_ && linearised.certified();
      return finish(std::move(linearised), has_reach ? std::optional(Softening()) : std::nullopt);
    }
    std::optional<Proven> proven = attempt(rungs.front(), kFirstTry);
    if (!proven) proven = attempt(rungs.back(), kQuickOnly);
    if (proven) return std::move(*proven);
    settle_on(rungs.back().length);
    return finish({judge(solution_.cost, 0), {}}, std::nullopt);
  }

  Proven skipped() {
    settle_on(kLongEdges);
    Attempt none{judge(solution_.cost, 0), {}};
    none.certificate.status = Status::kSkipped;
    return finish(std::move(none), std::nullopt);
  }

  void settle_on(double length) {
    const Layout& layout = layouts_.at(length);
    const bool same =
        layout.times == solution_.layout().times && layout.blocks == solution_.layout().blocks;
    if (same && settled_) return;
    if (!same) {
      State state = state_on(logs_, solution_, layout);
      solution_ = {};  // so that a long log's are not held twice
      solution_ = pose(logs_, decisions_, layout, std::move(state));
    }
    // A plain run comes settled.
    if (!logs_.options.plain)
      solution_ = solve(logs_, decisions_, std::move(solution_), Effort::kFull);
    settled_ = true;
    remainders_.clear();
  }

  std::optional<Proven> attempt(const Rung& rung, sdp::Efforts efforts) {
    if (certifier_.time_left() <= 0) return std::nullopt;
    settle_on(rung.length);
    if (remainders_.empty()) remainders_ = bias_remainders(logs_, solution_);
    Softening softening{{rung.reach, kAccelReach * rung.reach}, rung.share, std::move(remainders_)};
    remainders_.clear();
    Attempt found = certifier_.with_reach(solution_.problem, solution_.state, softening, efforts);
    if (found.certified()) return finish(std::move(found), std::move(softening));
    remainders_ = std::move(softening.remainders);
    return std::nullopt;
  }

  /// Moves to the minimum below the relaxation's rounded solution, if that is lower.
  bool descend_from_rounded(Attempt& attempt) {
    if (!attempt.proof.rounded) return false;
    Solution other = solution_;
    other.state = std::move(*attempt.proof.rounded);
    other = solve(logs_, decisions_, std::move(other), Effort::kFull);
    if (!improves(other.cost, attempt.certificate.cost)) return false;
    solution_ = std::move(other);
    remainders_.clear();
    return true;
  }

  const Logs& logs_;
  const Decisions& decisions_;
  Certifier certifier_;
  bool doubted_;
  bool exact_;     ///< the cost to prove is the exact one
  double wanted_;  ///< rad/s of reach
  Solution solution_;
  std::map<double, Layout> layouts_;  ///< by the edges' length
  bool settled_ = false;
  std::vector<BiasRemainder> remainders_;
};

}  // namespace

std::vector<BiasRemainder> bias_remainders(const Logs& logs, const Solution& solution) {
  const std::vector<double>& times = solution.layout().times;
  std::vector<BiasRemainder> out(solution.layout().edges());
  for_each_edge(logs, out.size(), [&](std::size_t k) {
    const Activity& activity = solution.increments.edges[k].activity;
    const double fastest =
        activity.mean.head<3>().norm() + 2 * std::sqrt(activity.sensors[kGyro].sway);
    out[k] = bias_remainder(integrator_at(logs, solution.increments, k), times[k], times[k + 1],
                            fastest);
  });
  return out;
}

Proven settle_and_prove(const Logs& logs, const Decisions& decisions, Solution estimate,
                        bool doubted) {
  return Prover(logs, decisions, std::move(estimate), doubted).run();
}

}  // namespace certinav
