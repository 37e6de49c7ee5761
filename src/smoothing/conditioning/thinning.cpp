#include "smoothing/conditioning/thinning.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "factors/cost.h"
#include "smoothing/assembly.h"
#include "solver/descent.h"

namespace certinav {
namespace {

/// The variance that is new in a fix's horizontal position, as if fixes came once a second.
double fresh_variance(const Estimate& estimate, const Fix& fix) {
  const ChannelNoise& noise = estimate.noise.gnss[channel_of(kPositionPart, 0)];
  const double precision = fix.parts[kPositionPart].unit.row(0).squaredNorm();
  return noise.scale * noise.scale * (1 - std::pow(noise.correlation(1), 2)) / precision;
}

/// Whether the edges from keyframe `first` to keyframe `last` can be one.
bool can_join(const Estimate& estimate, std::size_t first, std::size_t last) {
  constexpr std::size_t kMostFixes = 50;   // their joint whitening is cubic in this
  constexpr double kLongest = 4.5;         // s
  constexpr double kLongestIfVague = 6.5;  // s, where the fixes say little in that time
  constexpr double kVague = 0.25;          // m^2
  constexpr double kUneven = 10;           // the ratio of variances that one figure may stand for
  const std::span edges = std::span(estimate.edges).subspan(first, last - first);
  for (const int sensor : {kGyro, kAccel}) {
    const auto variance = [&](const EdgeData& data) {
      return estimate.noise.imu[sensor].variance(data.strain[sensor]);
    };
    const auto [calmest, roughest] = std::ranges::minmax_element(edges, {}, variance);
    if (variance(*roughest) > kUneven * variance(*calmest)) return false;
  }
  const bool resting = edges.front().rest.has_value();
  if (std::ranges::any_of(edges,
                          [&](const EdgeData& data) { return data.rest.has_value() != resting; }))
    return false;

  const double duration = estimate.times[last] - estimate.times[first];
  double sharpest = HUGE_VAL;
  for (std::size_t fix = edges.front().first_fix; fix < edges.back().end_fix; ++fix) {
    sharpest = std::min(sharpest, fresh_variance(estimate, estimate.gnss.fixes[fix]));
  }
  // The bridge's own error is modelled only roughly, so it must not dwarf the fixes'.
  const double bridge =
      wander_of(estimate, first) * bridge_covariance({0.5, false}, {0.5, false}, duration);
  const bool vague = sharpest > kVague && std::isfinite(sharpest);
  return duration <= (vague ? kLongestIfVague : kLongest) && bridge < kUneven * sharpest &&
         edges.back().end_fix - edges.front().first_fix <= kMostFixes;
}

/// The keyframes that stay. One at a fix in use is preferred, as it carries the slow error across.
std::vector<std::size_t> choose_kept(const Estimate& estimate) {
  const std::size_t count = estimate.edges.size();
  std::vector<std::size_t> kept = {0};
  while (kept.back() < count) {
    std::size_t farthest = kept.back() + 1;
    std::size_t at_fix = 0;
    for (std::size_t end = farthest + 1; end <= count && can_join(estimate, kept.back(), end);
         ++end) {
      // A single edge at the end would be left with no fix inside it.
      if (end + 1 == count && end > kept.back() + 2) continue;
      farthest = end;
      const std::optional<std::size_t> fix = fix_at(estimate, end);
      if (fix && !estimate.gnss.fixes[*fix].rejected()) at_fix = end;
    }
    kept.push_back(at_fix > 0 ? at_fix : farthest);
  }
  return kept;
}

EdgeData joined_edge(const Estimate& estimate, std::size_t first, std::size_t last) {
  EdgeData out;
  out.first_fix = estimate.edges[first].first_fix;
  out.end_fix = estimate.edges[last - 1].end_fix;
  for (std::size_t k = first; k < last; ++k) {
    const EdgeData& data = estimate.edges[k];
    const double share = (estimate.times[k + 1] - estimate.times[k]) /
                         (estimate.times[last] - estimate.times[first]);
    for (const int sensor : {kGyro, kAccel}) {
      for (const auto field :
           {&Strain::vibration, &Strain::motion, &Strain::fault, &Strain::shock}) {
        out.strain[sensor].*field += share * data.strain[sensor].*field;
      }
    }
    if (!data.rest) continue;
    const Stillness sum = out.rest.value_or(Stillness());
    out.rest = {sum.speed + share * data.rest->speed, std::hypot(sum.turn, data.rest->turn)};
  }
  return out;
}

/// Descends with the biases and the kept keyframes held.
void fit_between(Estimate& estimate, const std::vector<std::size_t>& kept) {
  const Problem& problem = estimate.problem;
  const auto hold = [&](std::size_t keyframe) {
    return std::ranges::binary_search(kept, keyframe) ? kHeld : 0;
  };
  const Objective objective{
      [&](const State& state) { return cost(problem, state, estimate.options.threads); },
      [&](const State& state, std::size_t k, bool /*curvature*/) {
        EdgeSystem system =
            linearize(problem.model, problem.edges[k], edge_point(problem, state, k));
        system.hessian.diagonal().segment<9>(tangent::kFirst).array() += hold(k);
        system.hessian.diagonal().segment<9>(tangent::kSecond).array() += hold(k + 1);
        system.hessian.diagonal().tail<6>().array() += kHeld;
        return system;
      }};
  descend(problem, objective, estimate.state, descent_options(estimate, {10, 1e-8}));
}

}  // namespace

void thin_keyframes(Estimate& estimate) {
  constexpr double kShortestBlock = 2.5;  // s
  const std::vector<std::size_t> kept = choose_kept(estimate);
  std::vector<double> times;
  std::vector<EdgeData> edges;
  std::vector<Edge> links(kept.size() - 1);
  State state;
  double block_start = -HUGE_VAL;
  for (std::size_t k = 0; k < kept.size(); ++k) {
    times.push_back(estimate.times[kept[k]]);
    state.keyframes.push_back(estimate.state.keyframes[kept[k]]);
    if (k == links.size()) break;
    edges.push_back(joined_edge(estimate, kept[k], kept[k + 1]));
    if (times.back() >= block_start + kShortestBlock) {
      block_start = times.back();
      state.biases.push_back(estimate.state.biases[estimate.problem.edges[kept[k]].bias_block]);
    }
    links[k].bias_block = static_cast<int>(state.biases.size()) - 1;
  }
  estimate.thinned = {kept, std::exchange(estimate.times, std::move(times)),
                      std::exchange(estimate.edges, std::move(edges))};
  estimate.problem.edges = std::move(links);
  estimate.state = std::move(state);
}

void restore_keyframes(Estimate& estimate) {
  if (!estimate.thinned) return;
  Thinned fine = std::move(*estimate.thinned);
  std::vector<Edge> links(fine.edges.size());
  std::vector<NavState> keyframes(fine.times.size(), estimate.state.keyframes.back());
  for_each_edge(estimate, [&](std::size_t k) {
    Integrator integrator = integrator_at(estimate, k);
    for (std::size_t row = fine.kept[k]; row < fine.kept[k + 1]; ++row) {
      keyframes[row] = state_within(estimate, k, fine.times[row], integrator);
      links[row].bias_block = estimate.problem.edges[k].bias_block;
    }
  });
  estimate.thinned.reset();
  estimate.times = std::move(fine.times);
  estimate.edges = std::move(fine.edges);
  estimate.problem.edges = std::move(links);
  estimate.state.keyframes = std::move(keyframes);
  integrate(estimate);
  weigh(estimate);
  fit_between(estimate, fine.kept);
}

}  // namespace certinav
