#include "tuning/rest.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"
#include "measurements/gnss.h"
#include "model/posterior.h"

namespace certinav {
namespace {

constexpr double kWithinNoise =
    7;  // times a 3-vector's summed variance; noise passes it once in 10^4
constexpr double kFastestRest = 0.5;      // m/s; no estimate is so vague that more could be rest
constexpr std::size_t kShortestRest = 2;  // edges

/// The edges from `first` up to `end`.
struct StillRun {
  std::size_t first;
  std::size_t end;
};

/// The squared density of a sensor's noise with nothing moving.
double idle_variance(const Model& model, std::size_t k, int sensor) {
  const Excitation idle{.vibration = model.increments.edges[k].activity.sensors[sensor].vibration};
  return model.noise.imu[sensor].variance(idle);
}

/// Whether the readings keep still within an edge, and from the edge before to it.
bool readings_are_steady(const Model& model, std::size_t k) {
  const EdgeIncrements& edge = model.increments.edges[k];
  const Reading change =
      edge.activity.mean - model.increments.edges[k == 0 ? 0 : k - 1].activity.mean;
  const double duration = edge.imu.duration;
  return std::ranges::all_of(std::array{kGyro, kAccel}, [&](int sensor) {
    const Excitation& under = edge.activity.sensors[sensor];
    const double noise = 3 * idle_variance(model, k, sensor);
    const double walk = 3 * std::pow(model.noise.imu[sensor].walk, 2) * duration;
    return model.shock(k, sensor) == 0 && under.fault < noise &&
           under.sway < 3 * std::max(noise, 3 * under.vibration) / kSwayTime &&
           change.segment<3>(3 * sensor).squaredNorm() <
               kWithinNoise * (2 * noise / duration + walk);
  });
}

bool is_slow(const State& state, std::size_t k, const EdgeMatrix& covariance) {
  const auto slow = [&](const NavState& keyframe, int offset) {
    const double variance = covariance.diagonal().segment<3>(offset + tangent::kVelocity).sum();
    return keyframe.velocity.squaredNorm() <
           std::min(kWithinNoise * variance, kFastestRest * kFastestRest);
  };
  return slow(state.keyframes[k], tangent::kFirst) &&
         slow(state.keyframes[k + 1], tangent::kSecond);
}

bool is_turning(const Model& model, const State& state, std::size_t k,
                const EdgeMatrix& covariance) {
  const double duration = model.increments.edges[k].imu.duration;
  const double variance =
      3 * idle_variance(model, k, kGyro) * duration +
      2 * covariance.diagonal().segment<3>(tangent::kBias).sum() * duration * duration;
  return log_map(state.keyframes[k].rotation.transpose() * state.keyframes[k + 1].rotation)
             .squaredNorm() > kWithinNoise * variance;
}

EdgeFlags still_edges(const Model& model, const State& state, const NormalEquations& equations) {
  EdgeFlags in_place(model.edges());
  EdgeFlags still(model.edges());
  equations.visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
    in_place[k] = readings_are_steady(model, k) && is_slow(state, k, covariance);
    still[k] = in_place[k] && !is_turning(model, state, k, covariance);
  });
  // If nothing ever moves, a steady turn cannot be told from a bias, and the estimate's means
  // nothing.
  const BiasOptions& prior = model.logs.options.bias;
  const bool could_be_bias =
      (model.logs.profile.mean() - prior.mean).head<3>().norm() < 4 * prior.gyro_sigma;
  const bool never_moves =
      20 * static_cast<std::size_t>(std::ranges::count(in_place, false)) < model.edges();
  return could_be_bias && never_moves ? in_place : still;
}

std::vector<StillRun> still_runs(const EdgeFlags& still) {
  std::vector<StillRun> runs;
  for (std::size_t first = 0, end = 0; first < still.size(); first = ++end) {
    while (end < still.size() && still[end]) ++end;
    // Motion starts and ends too gently to be seen at once, so the outer edges do not count.
    const std::size_t from = first + (first > 0 ? 1 : 0);
    const std::size_t to = end - (end < still.size() && end > 0 ? 1 : 0);
    if (to >= from + kShortestRest) runs.push_back({from, to});
  }
  return runs;
}

/// The variance by which the fixes may wander during a run, beyond what their fitted noise says. In
/// motion, a smooth wander is hidden, so the fit knows little of it until rest is found.
double unseen_wander(const Model& model, const StillRun& run, int axis) {
  constexpr double kSettling = 0.01;   // m by which a parked vehicle settles
  constexpr double kWanderTime = 100;  // s in which a slow error may change altogether
  const int series = axis < 2 ? gnss_series::kHorizontal : gnss_series::kHeight;
  const std::vector<Record>& records = model.logs.series[series]->records;
  const Record& record =
      records[std::min(model.increments.first_records[series][run.first], records.size() - 1)];
  const double slow = model.noise.series[series].grades[record.grade].slow * record.sigma[axis % 2];
  const std::vector<double>& times = model.increments.layout.times;
  return kSettling * kSettling +
         2 * slow * slow * std::min(1.0, (times[run.end] - times[run.first]) / kWanderTime);
}

/// The squared distance from each run's start to its end, in its own sigmas. Runs are nearly
/// independent, so one solve for each axis gives all their variances.
std::vector<double> squared_shifts(const Model& model, const std::vector<StillRun>& runs,
                                   const State& state, const NormalEquations& equations) {
  std::vector<double> squares(runs.size(), 0);
  for (int axis = 0; axis < 3 && !runs.empty(); ++axis) {
    const auto place = [&](std::size_t keyframe) {
      return equations.keyframe_offset(keyframe) + tangent::kPosition + axis;
    };
    Eigen::VectorXd shifts = Eigen::VectorXd::Zero(equations.gradient().size());
    for (const StillRun& run : runs) {
      shifts[place(run.end)] += 1;
      shifts[place(run.first)] -= 1;
    }
    const Eigen::VectorXd covariances = equations.solve(shifts);
    for (std::size_t index = 0; index < runs.size(); ++index) {
      const auto [first, end] = runs[index];
      const double shift =
          state.keyframes[end].position[axis] - state.keyframes[first].position[axis];
      squares[index] += shift * shift /
                        (std::abs(covariances[place(end)] - covariances[place(first)]) +
                         unseen_wander(model, runs[index], axis));
    }
  }
  return squares;
}

/// The longest run around one in which the vehicle is slow and the IMU shows no change of speed. A
/// creep that is too slow to show in a part of it may show in the whole.
StillRun steady_around(const Model& model, const State& state, const StillRun& run) {
  constexpr std::size_t kOnset = 4;  // edges in which a start or a stop may go unseen
  const auto calm = [&](std::size_t k) {
    return k < model.edges() && state.keyframes[k].velocity.norm() < 2 * kFastestRest &&
           readings_are_steady(model, k);
  };
  // Noise alone breaks it now and then, for an edge or two. An index below zero wraps round.
  StillRun out = run;
  while (out.first > 0 && (calm(out.first - 1) || calm(out.first - 3))) --out.first;
  while (out.end < model.edges() && (calm(out.end) || calm(out.end + 2))) ++out.end;
  return {std::min(run.first, out.first + kOnset),
          std::max(run.end, out.end - std::min(out.end, kOnset))};
}

}  // namespace

std::vector<std::optional<Stillness>> find_rest(const Model& model, const Solution& solution) {
  constexpr double kMoved = 16;  // chi-square; noise passes it once in 1000
  const NormalEquations equations = factor_cautious_posterior(model, solution);
  const std::vector<StillRun> runs = still_runs(still_edges(model, solution.state, equations));
  std::vector<StillRun> joined;
  std::vector<std::size_t> joined_of;
  for (const StillRun& run : runs) {
    if (joined.empty() || joined.back().end < run.end) {
      StillRun around = steady_around(model, solution.state, run);
      if (!joined.empty()) around.first = std::max(around.first, joined.back().end);
      joined.push_back(around);
    }
    joined_of.push_back(joined.size() - 1);
  }
  const std::vector<double> own = squared_shifts(model, runs, solution.state, equations);
  const std::vector<double> together = squared_shifts(model, joined, solution.state, equations);
  std::vector<std::optional<Stillness>> rest(model.edges());
  for (std::size_t index = 0; index < runs.size(); ++index) {
    if (!(own[index] < kMoved && together[joined_of[index]] < kMoved)) continue;
    for (std::size_t k = runs[index].first; k < runs[index].end; ++k) {
      // A vehicle at rest still shakes: by a share of what the IMU can resolve in a second.
      rest[k] = {.speed = 0.5 * std::sqrt(idle_variance(model, k, kAccel)),
                 .turn = 0.25 * std::sqrt(idle_variance(model, k, kGyro))};
    }
  }
  return rest;
}

}  // namespace certinav
