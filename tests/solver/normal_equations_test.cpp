#include "solver/normal_equations.h"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "factors/cost.h"
#include "smoothing/estimator.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

void expect_agreement_with_a_dense_solve(int edges, int blocks, int slow) {
  SCOPED_TRACE(std::to_string(edges) + " edges in " + std::to_string(blocks) + " blocks");
  const Simulation log = simulate(any_mounting(Scenario::kFlight, edges, 1));
  PosedProblem posed = plain_problem(log.imu, log.gnss, {.bias = {.blocks = blocks}, .threads = 1});
  Problem& problem = posed.problem;
  problem.slow_states = slow;
  posed.state.slow.setOnes(slow, edges + 1);
  Draws draws(5);
  for (Edge& edge : problem.edges) {
    LinearTerms rows(edge.linear.rows() + 2 * slow, column::kCount + 2 * slow);
    for (double& entry : rows.reshaped()) entry = draws.normal<1>()[0];
    rows.topLeftCorner(edge.linear.rows(), column::kCount) = edge.linear;
    edge.linear = rows;
  }
  const int used = tangent::kCount + 2 * slow;
  const auto source = [&](std::size_t k) {
    return linearize(problem.model, problem.edges[k], edge_point(problem, posed.state, k));
  };
  NormalEquations equations(problem, 2);
  ASSERT_TRUE(equations.factor(posed.state, source, {1, 1, 1, 1}));

  const Eigen::Index size = equations.gradient().size();
  const Eigen::VectorXd places = Eigen::VectorXd::LinSpaced(size, 0, static_cast<double>(size - 1));
  const auto places_of = [&](std::size_t k) {
    return Eigen::VectorXi(equations.gather(places, k).head(used).cast<int>());
  };
  Eigen::MatrixXd dense = Eigen::MatrixXd::Identity(size, size);
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(size);
  for (int k = 0; k < edges; ++k) {
    const EdgeMatrix hessian = source(k).hessian.selfadjointView<Eigen::Lower>();
    dense(places_of(k), places_of(k)) += hessian.topLeftCorner(used, used);
    equations.scatter(source(k).gradient.data(), k, gradient);
  }
  // The slow states are not damped.
  for (int k = 0; k <= edges; ++k)
    dense.diagonal().segment(equations.keyframe_offset(k) + 9, slow).array() -= 1;
  const Eigen::Index first_bias = size - 6 * blocks;
  const std::vector<Bias>& biases = posed.state.biases;
  dense.diagonal().segment<6>(first_bias) += problem.bias_weights.cwiseAbs2();
  gradient.segment<6>(first_bias) +=
      problem.bias_weights.cwiseAbs2().cwiseProduct(biases[0] - problem.bias_mean);
  for (Eigen::Index at = first_bias; at < size - 6; ++at) {
    const auto [block, axis] = std::div(at - first_bias, Eigen::Index{6});
    const double precision = std::pow(problem.walk_weights[block][axis], 2);
    dense(at, at) += precision;
    dense(at + 6, at + 6) += precision;
    dense(at + 6, at) = dense(at, at + 6) = -precision;
    gradient[at] -= precision * (biases[block + 1][axis] - biases[block][axis]);
    gradient[at + 6] += precision * (biases[block + 1][axis] - biases[block][axis]);
  }
  EXPECT_LT((equations.gradient() - gradient).norm(), 1e-9 * std::max(1.0, gradient.norm()));
  const Eigen::LLT<Eigen::MatrixXd> factor(dense);
  const Eigen::MatrixXd inverse = factor.solve(Eigen::MatrixXd::Identity(size, size));
  EXPECT_NEAR(equations.log_determinant(), 2 * factor.matrixLLT().diagonal().array().log().sum(),
              1e-6);
  EXPECT_TRUE(equations.solve(places).isApprox(inverse * places, 1e-6));
  std::vector<Eigen::MatrixXd> covariances(edges, Eigen::MatrixXd::Zero(used, used));
  const std::vector<Bias> steps =
      equations.visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
        covariances[k] += covariance.topLeftCorner(used, used);
      });
  for (int k = 0; k < edges; ++k) {
    EXPECT_TRUE(covariances[k].isApprox(inverse(places_of(k), places_of(k)), 1e-6)) << k;
  }
  for (int block = 0; block + 1 < blocks; ++block) {
    const Eigen::Index at = first_bias + 6 * block;
    const Bias step = inverse.diagonal().segment<6>(at) + inverse.diagonal().segment<6>(at + 6) -
                      2 * inverse.diagonal(6).segment<6>(at);
    EXPECT_TRUE(steps[block].isApprox(step, 1e-6)) << block;
  }
}

TEST(NormalEquations, AgreeWithADenseSolveWhereverTheSweepsMeet) {
  for (const auto [edges, blocks] : {std::array{1, 1}, {2, 2}, {6, 2}, {6, 3}, {7, 7}, {35, 4}}) {
    for (const int slow : {0, 3, kMostSlowStates})
      expect_agreement_with_a_dense_solve(edges, blocks, slow);
  }
}

}  // namespace
}  // namespace certinav
