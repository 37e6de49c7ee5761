#include "certinav/smoothing/factor_graph.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <string>

#include "certinav/error.h"
#include "factors/cost.h"
#include "support/scratch_folder.h"
#include "support/small_problem.h"

namespace certinav {
namespace {

/// The smoother's own problem, stated through the public interface with no attitude given.
struct RestatedFlight {
  explicit RestatedFlight(double duration)
      : log(testing::short_flight(duration)), posed(testing::settled_flight(duration)) {
    const Problem& problem = posed.problem;
    const std::vector<Expression> biases = {graph.add_bias(), graph.add_bias()};
    graph.add_cost(transform(problem.bias_weights.asDiagonal(), biases[0]));
    graph.add_cost(transform(problem.walk_weights[0].asDiagonal(), biases[1] - biases[0]));
    for (const GnssFix& fix : log.gnss.fixes) {
      keyframes.push_back(graph.add_keyframe({.position = fix.position}));
      graph.add_cost((keyframes.back().position() - fix.position) / 0.05);
      graph.add_cost((keyframes.back().velocity() - fix.velocity.value()) / 0.05);
    }
    ImuFactorOptions options;
    options.gravity = {0, 0, -9.81};
    for (std::size_t k = problem.edges.size(); k-- > 0;) {
      const Edge& edge = problem.edges[k];
      graph.add_imu_factor(keyframes[k], keyframes[k + 1], biases[edge.bias_block], edge.imu,
                           options);
    }
  }

  Simulation log;
  PosedProblem posed;
  FactorGraph graph;
  std::vector<Keyframe> keyframes;
};

TEST(FactorGraph, CertifiesTheSmoothersOptimum) {
  const RestatedFlight flight(8);
  const GraphSolution solution = flight.graph.solve(1);
  EXPECT_EQ(solution.certificate().status, Status::kCertified);
  EXPECT_NEAR(solution.certificate().cost, cost(flight.posed.problem, flight.posed.state), 1e-6);
  const NavState last = solution.value(flight.keyframes.back());
  EXPECT_LT((last.rotation - flight.posed.state.keyframes.back().rotation).norm(), 1e-4);
  const Eigen::Vector3d x(1, 2, 3);
  EXPECT_LT((solution.value(flight.keyframes.back().rotate(x)) - last.rotation * x).norm(), 1e-12);
  EXPECT_LT((last.rotation * solution.value(flight.keyframes.back().unrotate(x)) - x).norm(),
            1e-12);
}

TEST(FactorGraph, EstimatesTheOffsetOfABodyFrameVelocity) {
  RestatedFlight flight(5);
  const Eigen::Vector3d true_offset(0.3, -0.2, 0.1);
  const Expression offset =
      flight.graph.add_vector(Eigen::Vector3d::Zero(), Eigen::Vector3d::Constant(0.1));
  flight.graph.add_cost(offset);
  for (std::size_t k = 0; k < flight.keyframes.size(); ++k) {
    const NavState& truth = flight.log.truth.points[k].state;
    const Eigen::Vector3d reading = truth.rotation.transpose() * truth.velocity + true_offset;
    flight.graph.add_body_frame_cost(flight.keyframes[k], flight.keyframes[k].velocity(),
                                     Expression(reading) - offset,
                                     Eigen::Matrix3d::Identity() / 0.02);
  }
  const GraphSolution solution = flight.graph.solve(1);
  EXPECT_EQ(solution.certificate().status, Status::kCertified);
  EXPECT_LT((solution.value(offset) - true_offset).norm(), 0.06);
}

TEST(FactorGraph, ALoopIsRefusedAndCanBeExportedToCsdp) {
  RestatedFlight flight(3);
  const auto& states = flight.posed.state.keyframes;
  // This closure agrees with the optimum, so it leaves the least cost as it is.
  flight.graph.add_cost((flight.keyframes[3].position() - flight.keyframes[0].position() -
                         (states[3].position - states[0].position)) /
                        0.01);
  try {
    flight.graph.solve();
    ADD_FAILURE() << "a loop was solved";
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("not a chain"), std::string::npos);
  }

  const testing::ScratchFolder folder;
  flight.graph.export_sdp(folder / "loop.dat-s");
  if (std::system("command -v csdp > /dev/null") != 0) GTEST_SKIP() << "install coinor-csdp";
  const std::string command = "cd '" + (folder / "").string() + "' && csdp loop.dat-s > answer";
  ASSERT_NE(std::system(command.c_str()), -1);
  std::ifstream answer(folder / "answer");
  double optimum = 0;
  for (std::string line; std::getline(answer, line);) {
    if (line.starts_with("Primal objective")) optimum = std::stod(line.substr(line.find(':') + 1));
  }
  EXPECT_NEAR(-optimum / cost(flight.posed.problem, flight.posed.state), 1, 1e-3);
}

TEST(FactorGraph, RefusesBadArguments) {
  const Preintegration imu = testing::settled_flight(2).problem.edges[0].imu;
  FactorGraph graph;
  EXPECT_THROW(graph.solve(), InputError);
  const Keyframe first = graph.add_keyframe();
  const Keyframe second = graph.add_keyframe();
  const Expression bias = graph.add_bias();
  EXPECT_THROW(graph.add_imu_factor(second, first, bias, imu), InputError);
  EXPECT_THROW(graph.add_imu_factor(first, second, bias.segment(0, 3), imu), InputError);
  EXPECT_THROW(graph.add_imu_factor(first, second, bias, {}), InputError);
  EXPECT_THROW(graph.add_cost(bias / 0), InputError);
  EXPECT_THROW(FactorGraph().add_cost(bias), InputError);
  graph.add_imu_factor(first, second, bias, imu);
  EXPECT_THROW(graph.add_imu_factor(first, second, bias, imu), InputError);
  graph.add_keyframe();
  EXPECT_THROW(graph.solve(), InputError);
}

}  // namespace
}  // namespace certinav
