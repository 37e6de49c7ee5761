#include "model/posterior.h"

#include "certinav/error.h"
#include "factors/cost.h"
#include "geometry/small_products.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

Matrix3d horizontal_of(const Edge& edge) {
  const Vector3d up = edge.earth.velocity.normalized();
  return Matrix3d::Identity() - up * up.transpose();
}

/// The second keyframe as it would be with no horizontal acceleration.
NavState coasted(const Edge& edge, const EdgePoint& point) {
  const Matrix3d horizontal = horizontal_of(edge);
  NavState out = point.second;
  out.velocity -= horizontal * (out.velocity - point.first.velocity);
  out.position -=
      horizontal * (out.position - point.first.position - edge.imu.duration * point.first.velocity);
  return out;
}

NormalEquations factor_with(const Logs& logs, const Problem& problem, const State& state,
                            const EdgeFlags& steady) {
  if (logs.heartbeat) logs.heartbeat();
  const auto source = [&](std::size_t k) {
    const Edge& edge = problem.edges[k];
    const EdgePoint point = edge_point(problem, state, k);
    const NavState second = !steady.empty() && steady[k] ? coasted(edge, point) : point.second;
    EdgeSystem system =
        linearize(ImuModel::kBody, edge, {point.first, second, point.bias, point.slow});
    if (k == 0) system.hessian.diagonal().head<3>().array() += 1 / kUnknownAngleVariance;
    return system;
  };
  NormalEquations equations(problem, logs.options.threads);
  for (const double floor : {1e-12, 1e-8, 1e-4, 1.0}) {
    if (equations.factor(state, source, {floor, floor, floor, 0})) return equations;
  }
  throw InputError(
      "the weights differ by more than double precision can hold; check the noise figures, the "
      "GNSS sigmas and the units");
}

EdgeFlags steady_edges(const Model& model, const Solution& solution) {
  constexpr double kSignificant = 8;  // times the variance; noise passes it 3 times in 10000
  EdgeFlags steady(model.edges());
  const std::vector<NavState>& keyframes = solution.state.keyframes;
  factor_posterior(model.logs, solution.problem, solution.state)
      .visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
        constexpr int i = tangent::kFirst + tangent::kVelocity;
        constexpr int j = tangent::kSecond + tangent::kVelocity;
        const Matrix3d change = covariance.block<3, 3>(i, i) + covariance.block<3, 3>(j, j) -
                                covariance.block<3, 3>(i, j) - covariance.block<3, 3>(j, i);
        const Matrix3d horizontal = horizontal_of(solution.problem.edges[k]);
        const Vector3d gain = horizontal * (keyframes[k + 1].velocity - keyframes[k].velocity);
        steady[k] =
            model.rest(k) || gain.squaredNorm() < kSignificant * (horizontal * change).trace();
      });
  return steady;
}

}  // namespace

NormalEquations factor_posterior(const Logs& logs, const Problem& problem, const State& state) {
  return factor_with(logs, problem, state, {});
}

NormalEquations factor_cautious_posterior(const Model& model, const Solution& solution) {
  const EdgeFlags steady = steady_edges(model, solution);
  // The wobble of an attitude at rest is noise too, and would also pass for heading information.
  State state = solution.state;
  for (std::size_t k = 0; k < steady.size(); ++k) {
    if (model.rest(k)) state.keyframes[k + 1].rotation = state.keyframes[k].rotation;
  }
  return factor_with(model.logs, solution.problem, state, steady);
}

Matrix9d propagated(const EdgeJacobian<9>& jacobian, const EdgeMatrix& covariance) {
  using tangent::kCount;
  EdgeJacobian<9> half = EdgeJacobian<9>::Zero();
  add_product(1, {covariance.data(), covariance.rows()}, {jacobian.data(), 1, kCount},
              {half.data(), kCount}, {kCount, kCount, 9});
  Matrix9d out;
  for (int j = 0; j < 9; ++j) {
    for (int i = j; i < 9; ++i) out(i, j) = out(j, i) = jacobian.row(i).dot(half.row(j));
  }
  return out;
}

}  // namespace certinav
