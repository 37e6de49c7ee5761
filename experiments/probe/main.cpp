// certinav_probe TASK --name=value ...
//
// Shows the experiments and the benchmark what the command keeps inside. It takes the options of
// `certinav smooth`, reads a JSON list of starts, and prints a JSON list of records. A start or a
// track is a row a keyframe: time, quaternion (x, y, z, w), velocity and position.
//
//   smooth           the library's main job, timed without reading or writing
//   relax            the paper's measures, with each start as the centre; else the local solution
//   full-solve       the relaxation solved to its optimum, timed without the estimate
//   rivals           a default run's cost, and those of the minima below --initial and below that
//                    with its heading wound by a turn either way, all under the same decisions
//   baseline         the standard estimator, from each start
//   preintegrate     the standard estimator's increments, a record an edge
//   export           the relaxation as one block, to --export-sdp
//   export-cliques   the same, as a block a clique
#include <Eigen/Geometry>
#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>
#include <span>

#include "atomic_file.h"
#include "baseline.h"
#include "certificate/proof.h"
#include "certinav/error.h"
#include "certinav/smoothing/smooth.h"
#include "exp_preintegration.h"
#include "factors/cost.h"
#include "inputs.h"
#include "measures.h"
#include "options.h"
#include "rivals.h"
#include "smoothing/estimator.h"

namespace certinav::probe {
namespace {

using nlohmann::json;

struct Inputs {
  ImuLog imu;
  GnssLog gnss;
  SmoothOptions options;
  json starts;

  [[nodiscard]] PosedProblem pose() const { return plain_problem(imu, gnss, options, true); }
};

Inputs read_inputs(std::span<char*> flags) {
  cli::Settings settings;
  for (const std::string_view flag : flags) {
    const std::size_t split = flag.find('=');
    const bool is_switch = split == std::string_view::npos;
    cli::set_option(settings, flag.substr(0, split), is_switch ? "true" : flag.substr(split + 1));
  }
  GnssLog gnss = cli::load_gnss(settings, {});
  SmoothOptions options = cli::smooth_options(settings, gnss);
  return {cli::load_imu(settings, {}), std::move(gnss), std::move(options), json::parse(std::cin)};
}

/// Column by column.
std::vector<double> entries(const Eigen::MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

std::vector<double> track_row(double time, const NavState& state) {
  Eigen::Matrix<double, 11, 1> row;
  row << time, Eigen::Quaterniond(state.rotation).coeffs(), state.velocity, state.position;
  return entries(row);
}

json track_of(const std::vector<double>& times, const State& state) {
  json rows;
  for (std::size_t k = 0; k < times.size(); ++k) {
    rows.push_back(track_row(times[k], state.keyframes[k]));
  }
  return rows;
}

/// Each start, with the biases at their prior mean.
std::vector<State> states_of(const json& starts, const Problem& problem) {
  std::vector<State> states;
  for (const json& rows : starts) {
    if (rows.size() != problem.edges.size() + 1) throw InputError("a start needs a row a keyframe");
    State& state = states.emplace_back();
    state.biases.assign(problem.walk_weights.size() + 1, problem.bias_mean);
    for (const std::array<double, 11> row : rows) {
      state.keyframes.push_back({Eigen::Quaterniond(&row[1]).toRotationMatrix(),
                                 Eigen::Vector3d(&row[5]), Eigen::Vector3d(&row[8])});
    }
  }
  return states;
}

PosedProblem pose_baseline(const Inputs& inputs) {
  const ImuNoise& noise = inputs.options.noise;
  if (!noise.gyro_noise || !noise.accel_noise) throw InputError("give the two noise densities");
  PosedProblem posed = inputs.pose();
  for (std::size_t k = 0; k < posed.problem.edges.size(); ++k) {
    Preintegration& imu = posed.problem.edges[k].imu;
    imu = exp_preintegrate(inputs.imu, posed.times[k], posed.times[k + 1],
                           {*noise.gyro_noise, *noise.accel_noise, imu.nominal_bias});
  }
  return posed;
}

json run_smooth(Inputs inputs) {
  const auto began = std::chrono::steady_clock::now();
  const SmoothResult result = smooth(std::move(inputs.imu), std::move(inputs.gnss), inputs.options);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  json record = {{"seconds", elapsed.count()},
                 {"certified", result.certificate.status == Status::kCertified},
                 {"cost", result.certificate.cost},
                 {"lower_bound", result.certificate.lower_bound},
                 {"gap", result.certificate.relative_gap}};
  for (const TrajectoryPoint& point : result.trajectory.points) {
    record["track"].push_back(track_row(point.time, point.state));
  }
  return json::array({record});
}

json run_relax(const Inputs& inputs) {
  const PosedProblem posed = inputs.pose();
  std::vector<State> centres = states_of(inputs.starts, posed.problem);
  if (centres.empty()) centres.push_back(posed.state);
  json records;
  for (const State& centre : centres) {
    const Measures found = measure_relaxation(posed.problem, centre, {inputs.options.constraints});
    records.push_back({{"centre_cost", cost(posed.problem, centre)},
                       {"cost", found.cost},
                       {"lower_bound", found.lower_bound},
                       {"relaxed_cost", found.relaxed_cost},
                       {"gap", found.gap},
                       {"certified", found.certified},
                       {"size", found.size},
                       {"rank", found.rank},
                       {"rank_one", found.rank == 1},
                       {"second_eigenvalue", found.second_eigenvalue},
                       {"recovery_error", found.recovery_error},
                       {"iterations", found.iterations},
                       {"track", track_of(posed.times, found.rounded)}});
  }
  return records;
}

json run_full_solve(const Inputs& inputs) {
  const PosedProblem posed = inputs.pose();
  ProofOptions options;
  options.relaxation.constraints = inputs.options.constraints;
  options.efforts.first = sdp::Effort::kFullSolve;
  options.threads = inputs.options.threads;
  const auto began = std::chrono::steady_clock::now();
  const double bound = prove(posed.problem, posed.state, options).lower_bound;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  const Certificate certificate = judge(cost(posed.problem, posed.state), bound);
  return json::array({{{"seconds", elapsed.count()},
                       {"certified", certificate.status == Status::kCertified},
                       {"gap", certificate.relative_gap}}});
}

json run_rivals(Inputs inputs) {
  json records;
  for (const RivalMinimum& rival :
       rivals_of(std::move(inputs.imu), std::move(inputs.gnss), inputs.options))
    records.push_back({{"margin", rival.margin}, {"degrees", rival.degrees}});
  return records;
}

json run_baseline(const Inputs& inputs) {
  const PosedProblem posed = pose_baseline(inputs);
  json records = json::array();
  for (State& state : states_of(inputs.starts, posed.problem)) {
    const double value = levenberg_marquardt(posed.problem, state);
    records.push_back({{"cost", value}, {"track", track_of(posed.times, state)}});
  }
  return records;
}

json run_preintegrate(const Inputs& inputs) {
  const PosedProblem posed = pose_baseline(inputs);
  json records;
  for (const Edge& edge : posed.problem.edges) {
    records.push_back({{"rotation", entries(edge.imu.rotation)},
                       {"velocity", entries(edge.imu.velocity)},
                       {"position", entries(edge.imu.position)},
                       {"bias_jacobian", entries(edge.imu.bias_jacobian)},
                       {"covariance", entries(edge.imu.covariance)}});
  }
  return records;
}

json run_export(const Inputs& inputs, sdp::SdpaLayout layout) {
  const PosedProblem posed = inputs.pose();
  write_atomically(inputs.options.certificate.export_sdp, [&](std::ostream& out) {
    write_relaxation(out, posed.problem, posed.state, {inputs.options.constraints}, layout);
  });
  return json::array();
}

json run_task(std::string_view task, Inputs inputs) {
  if (task == "smooth") return run_smooth(std::move(inputs));
  if (task == "relax") return run_relax(inputs);
  if (task == "full-solve") return run_full_solve(inputs);
  if (task == "rivals") return run_rivals(std::move(inputs));
  if (task == "baseline") return run_baseline(inputs);
  if (task == "preintegrate") return run_preintegrate(inputs);
  if (task == "export") return run_export(inputs, sdp::SdpaLayout::kOneBlock);
  if (task == "export-cliques") return run_export(inputs, sdp::SdpaLayout::kBlockAClique);
  throw InputError("no such task");
}

}  // namespace
}  // namespace certinav::probe

int main(int count, char** arguments) try {
  using namespace certinav;
  if (count < 2) throw InputError("give a task, and then the options of `certinav smooth`");
  std::cout << probe::run_task(arguments[1], probe::read_inputs({arguments + 2, arguments + count}))
            << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << "certinav_probe: " << error.what() << '\n';
  return 1;
}
