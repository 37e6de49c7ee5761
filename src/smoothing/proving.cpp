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
constexpr double kPatienceInDoubt = 0.05;  // of the time limit

/// One try at a proof of the exact cost.
struct Rung {
  double length;  ///< s, of the edges
  double reach;   ///< rad/s
  double share;   ///< of the IMU's weight that the softening gives up
  Search search;
};

/// The first tries, from the reach that is asked for down to the default one. Long edges come
/// first, as they are the quickest to prove.
std::vector<Rung> first_rungs(double wanted) {
  std::vector<Rung> rungs;
  for (double reach = wanted; reach > 0; reach = std::max(reach / 2, kDefaultReach)) {
    if (reach <= 2 * kDefaultReach) rungs.push_back({kLongEdges, reach, 0.6, Search::kQuick});
    rungs.push_back({2.2, reach, 0.5, Search::kQuick});
    if (reach <= kDefaultReach) {
      rungs.push_back({kLongEdges, reach, 0.5, Search::kThorough});
      break;
    }
    // The quick search wants a reading at each keyframe, which short edges may lack.
    rungs.push_back({1, reach, 0.5, Search::kThorough});
    rungs.push_back({0.5, reach, 0.5, Search::kThorough});
  }
  return rungs;
}

/// The tries that are worth their time only once the linearised cost has been certified, and the
/// dearest `search` of them is the one that did it.
std::vector<Rung> last_rungs(double wanted, Search search) {
  const double reach = std::min(wanted, kDefaultReach);
  if (reach == 0) return {};
  if (search == Search::kFullSolve) return {{kLongEdges, reach / 100, 0.02, search}};
  return {{kLongEdges, reach / 5, 0.25, search}, {kLongEdges, reach / 100, 0.02, search}};
}

class Prover {
 public:
  Prover(const Logs& logs, const Decisions& decisions, Solution estimate, bool doubted)
      : logs_(logs),
        decisions_(decisions),
        certifier_(logs.options, estimate.layout().edges(), doubted ? kPatienceInDoubt : 1),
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
    for (const Rung& rung : first_rungs(wanted_)) lay_out(rung.length);
  }

  Proven run() {
    constexpr int kMostMoves = 20;
    if (!logs_.options.certificate.enabled) return skipped();
    for (int moves = 0;; ++moves) {
      if (std::optional<Proven> proven = climb(first_rungs(wanted_))) return std::move(*proven);
      settle_on(kLongEdges);
      Attempt attempt = certifier_.as_linearised(solution_.problem, solution_.state);
      if (attempt.certified()) return with_any_reach(std::move(attempt));
      if (moves < kMostMoves && descend_from_rounded(attempt)) continue;
      attempt.certificate.weaker_statement =
          certifier_.weaker_statement(solution_.problem, solution_.state, attempt);
      return finish(std::move(attempt), std::nullopt);
    }
  }

 private:
  Proven finish(Attempt attempt, std::optional<Softening> softening) {
    if (softening) attempt.certificate.reach = softening->reach;
    return {std::move(solution_), std::move(attempt.certificate),
            std::move(attempt.proof.multipliers), std::move(softening)};
  }

  Proven with_any_reach(Attempt linearised) {
    const Search needed = linearised.proof.rounded ? Search::kFullSolve : Search::kThorough;
    if (std::optional<Proven> proven = climb(last_rungs(wanted_, needed)))
      return std::move(*proven);
    return finish(std::move(linearised), exact_ ? std::optional(Softening()) : std::nullopt);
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
    last_tried_.reset();
  }

  std::optional<Proven> climb(const std::vector<Rung>& rungs) {
    for (const Rung& rung : rungs) {
      if (certifier_.time_left() <= 0) break;
      if (doubted_ && rung.search != Search::kQuick) continue;
      settle_on(rung.length);
      // Where no edges can be joined, two rungs may pose the same problem.
      if (std::exchange(last_tried_, std::pair(rung.reach, rung.search)) ==
          std::pair(rung.reach, rung.search))
        continue;
      if (remainders_.empty()) remainders_ = bias_remainders(logs_, solution_);
      Softening softening{
          {rung.reach, kAccelReach * rung.reach}, rung.share, std::move(remainders_)};
      Attempt attempt =
          certifier_.with_reach(solution_.problem, solution_.state, softening, rung.search);
      if (attempt.certified()) return finish(std::move(attempt), std::move(softening));
      remainders_ = std::move(softening.remainders);
    }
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
    last_tried_.reset();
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
  std::optional<std::pair<double, Search>> last_tried_;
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
