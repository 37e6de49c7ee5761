#include "factors/cost.h"

#include "factors/body.h"
#include "factors/linear.h"
#include "factors/wedge.h"

namespace certinav {
namespace {

template <typename Factor>
void add_factor(const Factor& factor, EdgeSystem& system) {
  const EdgeJacobian<Factor::kRows> jacobian = factor.jacobian();
  for (int row = 0; row < Factor::kRows; ++row) {
    system.add_row(jacobian.row(row), factor.residual()[row]);
  }
}

}  // namespace

double bias_cost(const Problem& problem, const State& state) {
  double sum = problem.bias_weights.cwiseProduct(state.biases[0] - problem.bias_mean).squaredNorm();
  for (std::size_t m = 0; m < problem.walk_weights.size(); ++m) {
    sum +=
        problem.walk_weights[m].cwiseProduct(state.biases[m + 1] - state.biases[m]).squaredNorm();
  }
  return sum;
}

double cost(const Problem& problem, const State& state) {
  double sum = bias_cost(problem, state);
  for (std::size_t k = 0; k < problem.edges.size(); ++k) {
    const Edge& edge = problem.edges[k];
    const EdgePoint point = edge_point(problem, state, k);
    sum += problem.model == ImuModel::kBody ? BodyFactor(edge, point).residual().squaredNorm()
                                            : WedgeFactor(edge, point).residual().squaredNorm();
    sum += edge.linear.lazyProduct(linear_values(point)).squaredNorm();
  }
  return sum;
}

EdgeSystem linearize(ImuModel model, const Edge& edge, const EdgePoint& point, bool curvature) {
  EdgeSystem system;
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
