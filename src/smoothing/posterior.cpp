#include "smoothing/posterior.h"

#include "certinav/error.h"
#include "factors/cost.h"
#include "geometry/small_products.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

Matrix3d horizontal_of(const Edge& edge) {
  const Vector3d up = up_of(edge);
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

}  // namespace

NormalEquations factor_posterior(const Estimate& estimate, const EdgeFlags& steady) {
  report_progress(estimate);
  const Problem& problem = estimate.problem;
  // The wobble of an attitude at rest is noise too, and would also pass for heading information.
  State state = estimate.state;
  for (std::size_t k = 0; k < steady.size(); ++k) {
    if (estimate.edges[k].rest) state.keyframes[k + 1].rotation = state.keyframes[k].rotation;
  }
  const auto source = [&](std::size_t k) {
    const Edge& edge = problem.edges[k];
    const EdgePoint point = edge_point(problem, state, k);
    const NavState second = !steady.empty() && steady[k] ? coasted(edge, point) : point.second;
    EdgeSystem system = linearize(ImuModel::kBody, edge, {point.first, second, point.bias});
    if (k == 0) system.hessian.diagonal().head<3>().array() += 1 / kUnknownAngleVariance;
    return system;
  };
  NormalEquations equations(problem, estimate.options.threads);
  for (const double floor : {1e-12, 1e-8, 1e-4, 1.0}) {
    if (equations.factor(estimate.state, source, {floor, floor, floor, 0})) return equations;
  }
  throw InputError(
      "the weights differ by more than double precision can hold; check the noise figures, the "
      "GNSS sigmas and the units");
}

CERTINAV_WIDE_KERNEL EdgeVector sparse_product(const EdgeMatrix& covariance,
                                               const EdgeVector& gradient) {
  EdgeVector out = EdgeVector::Zero();
  add_columns<tangent::kCount>(
      covariance.data(), tangent::kCount, [&](int k) { return gradient[k]; }, out.data());
  return out;
}

Matrix9d propagated(const EdgeJacobian<9>& jacobian, const EdgeMatrix& covariance) {
  Matrix9d out;
  for (int row = 0; row < 9; ++row) {
    out.col(row) = jacobian.lazyProduct(sparse_product(covariance, jacobian.row(row)));
  }
  return out;
}

EdgeFlags steady_edges(const Estimate& estimate) {
  constexpr double kSignificant = 8;  // times the variance; noise passes it 3 times in 10000
  EdgeFlags steady(estimate.edges.size());
  factor_posterior(estimate).visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
    constexpr int i = tangent::kFirst + tangent::kVelocity;
    constexpr int j = tangent::kSecond + tangent::kVelocity;
    const Matrix3d change = covariance.block<3, 3>(i, i) + covariance.block<3, 3>(j, j) -
                            covariance.block<3, 3>(i, j) - covariance.block<3, 3>(j, i);
    const Matrix3d horizontal = horizontal_of(estimate.problem.edges[k]);
    const std::vector<NavState>& keyframes = estimate.state.keyframes;
    const Vector3d gain = horizontal * (keyframes[k + 1].velocity - keyframes[k].velocity);
    steady[k] =
        estimate.edges[k].rest || gain.squaredNorm() < kSignificant * (horizontal * change).trace();
  });
  return steady;
}

}  // namespace certinav
