#include "rivals.h"

#include <numbers>
#include <utility>

#include "certinav/error.h"
#include "geometry/rotation.h"
#include "initialisation/bias_search.h"
#include "sensors/constants.h"
#include "smoothing/estimator.h"
#include "smoothing/given.h"

namespace certinav::probe {
namespace {

/// With the gyro bias that explains the winding.
State wound(State state, const Layout& layout, int turns) {
  const double rate = 2 * std::numbers::pi * turns / (layout.times.back() - layout.times.front());
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (std::size_t k = 0; k < state.keyframes.size(); ++k) {
    Eigen::Matrix3d& rotation = state.keyframes[k].rotation;
    up += rotation.row(2) / static_cast<double>(state.keyframes.size());
    rotation = exp_map({0, 0, rate * (layout.times[k] - layout.times.front())}) * rotation;
  }
  for (Bias& bias : state.biases) bias.head<3>() -= rate * up;
  return state;
}

}  // namespace

std::vector<RivalMinimum> rivals_of(ImuLog imu, GnssLog gnss, SmoothOptions options) {
  const std::optional<Trajectory> initial = std::exchange(options.initial, std::nullopt);
  if (!initial) throw InputError("give --initial");
  std::vector<std::string> warnings;
  const EstimatedSession session = estimate_session(
      std::move(check_logs(std::move(imu), std::move(gnss), options, warnings).sessions.at(0)),
      options);
  const Logs& logs = session.logs;
  const Decisions& decisions = session.estimate.decisions;
  const Solution answer = solve(logs, decisions, session.estimate.solution, Effort::kFull);
  const State start = state_from(*initial, logs, answer);
  std::vector<RivalMinimum> out;
  for (const int turns : {0, 1, -1}) {
    Solution rival = pose(logs, decisions, answer.layout(), wound(start, answer.layout(), turns));
    fit_linear(rival.problem, rival.state, options.threads);
    rival = solve(logs, decisions, std::move(rival), Effort::kRough);
    // One that is far behind after a rough descent is not worth a full one.
    if (rival.cost < answer.cost + 10)
      rival = solve(logs, decisions, std::move(rival), Effort::kFull);
    out.push_back(
        {rival.cost - answer.cost, attitude_difference(rival.state, answer.state) / kDegree});
  }
  return out;
}

}  // namespace certinav::probe
