#include "initialisation/bias_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "initialisation/first_guess.h"
#include "parallel.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

/// A start nearer than this to a known minimum, RMS, would descend to it. Minima so near are one.
constexpr double kDistinct = 25 * kDegree;

struct Start {
  std::vector<Bias> biases;  ///< one an edge
  double score;              ///< a deviance, from short windows and the prior
};

/// The direction of up in IMU axes, averaged over the log.
Eigen::Vector3d usual_up(const Solution& solution) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const Edge& edge : solution.problem.edges) sum += edge.imu.velocity;
  return sum.normalized();
}

/// The grid's points that the windows do not rule out, the likeliest first.
std::vector<Start> likely_starts(const Logs& logs, const Stretch& stretch,
                                 const Solution& solution) {
  constexpr double kGridStep = 0.04;  // rad/s; a whole turn in 160 s, or half a radian in a window
  constexpr double kGridReach = 4;    // sigmas of the prior, on each side
  constexpr int kMostSteps = 25;      // on each side
  constexpr double kWindow = 20;      // s
  constexpr double kRuledOut = 60;    // of deviance; the windows' own model is rough
  const BiasOptions& prior = logs.options.bias;
  const int steps =
      std::min(kMostSteps, static_cast<int>(kGridReach * prior.gyro_sigma / kGridStep));
  const Eigen::Vector3d up = usual_up(solution);
  std::vector<Start> starts(2 * steps + 1);
  const auto biases_at = [&](double vertical) {
    std::vector<Bias> biases;
    biases.reserve(stretch.edges.size());
    for (const Edge& edge : stretch.edges) {
      Bias& bias = biases.emplace_back(solution.state.biases[edge.bias_block]);
      bias.head<3>() += (vertical - up.dot(bias.head<3>() - prior.mean.head<3>())) * up;
    }
    return biases;
  };
  const auto vertical_of = [&](std::size_t index) {
    return kGridStep * (static_cast<double>(index) - steps);
  };
  parallel_for(starts.size(), logs.options.threads, [&](std::size_t index) {
    starts[index].score = std::pow(vertical_of(index) / prior.gyro_sigma, 2);
    for (const Alignment& fit :
         align_windows(stretch, kWindow, false, biases_at(vertical_of(index))))
      starts[index].score += fit.deviance();
  });
  const double best = std::ranges::min(starts, {}, &Start::score).score;
  for (std::size_t index = 0; index < starts.size(); ++index) {
    if (starts[index].score < best + kRuledOut)
      starts[index].biases = biases_at(vertical_of(index));
  }
  std::erase_if(starts, [](const Start& start) { return start.biases.empty(); });
  std::ranges::stable_sort(starts, {}, &Start::score);
  return starts;
}

}  // namespace

double attitude_difference(const State& a, const State& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.keyframes.size(); ++k) {
    const double trace = a.keyframes[k].rotation.cwiseProduct(b.keyframes[k].rotation).sum();
    sum += std::pow(std::acos(std::clamp((trace - 1) / 2, -1.0, 1.0)), 2);
  }
  return std::sqrt(sum / static_cast<double>(a.keyframes.size()));
}

Minima search_gyro_bias(const Logs& logs, const Decisions& decisions, Solution solution) {
  const std::vector<Anchor> anchors = anchors_of({logs, decisions, solution.increments});
  const Stretch stretch{solution.problem.edges, anchors, logs.options.threads};
  std::vector<Minima::Other> minima = {{solution.state, solution.cost}};
  const auto known = [&](const State& state) {
    return std::ranges::find_if(minima, [&](const Minima::Other& other) {
      return attitude_difference(state, other.state) < kDistinct;
    });
  };
  for (const Start& start : likely_starts(logs, stretch, solution)) {
    State state = with_attitudes(solution.state, solution.layout(),
                                 guess_attitudes(stretch, start.biases), start.biases);
    if (known(state) != minima.end()) continue;
    Solution other = pose(logs, decisions, solution.layout(), std::move(state));
    fit_linear(other.problem, other.state, logs.options.threads);
    other = solve(logs, decisions, std::move(other), Effort::kRough);
    const auto same = known(other.state);
    if (same == minima.end()) {
      minima.push_back({std::move(other.state), other.cost});
    } else if (other.cost < same->cost - 1) {
      *same = {std::move(other.state), other.cost};
    }
  }
  std::ranges::stable_sort(minima, {}, &Minima::Other::cost);
  if (minima[0].cost < solution.cost) {
    solution =
        solve(logs, decisions, pose(logs, decisions, solution.layout(), std::move(minima[0].state)),
              Effort::kRough);
  }
  return {std::move(solution),
          minima.size() > 1 ? std::optional(std::move(minima[1])) : std::nullopt};
}

}  // namespace certinav
