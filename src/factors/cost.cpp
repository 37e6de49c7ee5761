#include "factors/cost.h"

#include <numeric>
#include <vector>

#include "factors/body.h"
#include "factors/linear.h"
#include "factors/wedge.h"
#include "parallel.h"
#include "prefetch.h"

namespace certinav {
namespace {

template <typename Factor>
void add_factor(const Factor& factor, EdgeSystem& system) {
  const EdgeJacobian<Factor::kRows> jacobian = factor.jacobian();
  system.add_rows(jacobian.data(), factor.residual().data(), Factor::kRows);
}

/// They arrive while the IMU's factor is worked out.
void prefetch_rows(const Edge& edge) {
  prefetch(std::span(edge.linear.data(), edge.linear.size()));
}

}  // namespace

double edge_cost(const Problem& problem, const State& state, std::size_t k) {
  const Edge& edge = problem.edges[k];
  prefetch_rows(edge);
  const EdgePoint point = edge_point(problem, state, k);
  const double imu = problem.model == ImuModel::kBody
                         ? BodyFactor(edge, point).residual().squaredNorm()
                         : WedgeFactor(edge, point).residual().squaredNorm();
  return imu + linear_cost(edge.linear, point);
}

double bias_cost(const Problem& problem, const State& state) {
  double sum = problem.bias_weights.cwiseProduct(state.biases[0] - problem.bias_mean).squaredNorm();
  for (std::size_t m = 0; m < problem.walk_weights.size(); ++m) {
    sum +=
        problem.walk_weights[m].cwiseProduct(state.biases[m + 1] - state.biases[m]).squaredNorm();
  }
  return sum;
}

double cost(const Problem& problem, const State& state, int threads) {
  std::vector<double> costs(problem.edges.size());
  parallel_batches(costs.size(), 16, threads,
                   [&](std::size_t k) { costs[k] = edge_cost(problem, state, k); });
  return std::accumulate(costs.begin(), costs.end(), bias_cost(problem, state));
}

EdgeSystem linearize(ImuModel model, const Edge& edge, const EdgePoint& point, bool curvature) {
  prefetch_rows(edge);
  EdgeSystem system(point.slow_states());
  if (model == ImuModel::kBody) {
    const BodyFactor factor(edge, point);
    add_factor(factor, system);
    if (curvature) factor.add_curvature(system.hessian);
  } else {
    add_factor(WedgeFactor(edge, point), system);
  }
  add_linear_terms(edge.linear, point, curvature && model == ImuModel::kBody, system);
  return system;
}

}  // namespace certinav
