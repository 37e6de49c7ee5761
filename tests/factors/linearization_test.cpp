#include <gtest/gtest.h>

#include "certinav/simulation/simulate.h"
#include "factors/body.h"
#include "factors/bridge.h"
#include "factors/cost.h"
#include "factors/linear.h"
#include "factors/wedge.h"
#include "geometry/earth.h"
#include "sensors/integrator.h"
#include "support/draws.h"

namespace certinav {
namespace {

/// One edge with nothing special about it, far from its minimum, on an Earth that spins fast.
class GenericEdge : public ::testing::Test {
 protected:
  static constexpr int kSlow = 2;
  static constexpr int kColumns = body_velocity_column(kSlow) + 6;
  static constexpr int kSize = tangent_size(kSlow);

  GenericEdge() {
    const Simulation flight = simulate({.scenario = Scenario::kFlight, .duration = 3});
    Edge& edge = problem_.edges.emplace_back();
    edge.imu = preintegrate(flight.imu, 1, 2.1, {.gyro_noise = 0.3, .accel_noise = 1});
    edge.earth = earth_motion({0.1, 0, -9.8}, draws_.normal(0.1), edge.imu.duration);
    problem_.slow_states = kSlow;
    edge.linear.resize(50, kColumns);
    for (int row = 0; row < 50; ++row) edge.linear.row(row) = draws_.normal<kColumns>(0.3);
    problem_.bias_weights.setZero();
    state_ = {{draws_.nav_state(), draws_.nav_state()},
              {draws_.normal<6>(0.1)},
              draws_.normal<2 * kSlow>().reshaped(kSlow, 2)};
  }

  State moved(const EdgeVector& step) const {
    State out = state_;
    for (const int k : {0, 1}) {
      out.keyframes[k].rotation *= exp_map(step.segment<3>(9 * k));
      out.keyframes[k].velocity += step.segment<3>(9 * k + tangent::kVelocity);
      out.keyframes[k].position += step.segment<3>(9 * k + tangent::kPosition);
    }
    out.biases[0] += step.segment<6>(tangent::kBias);
    out.slow.reshaped() += step.tail<2 * kSlow>();
    return out;
  }

  template <typename Factor>
  void expect_jacobian_matches_differences() const {
    const auto factor_at = [&](const State& state) {
      return Factor(problem_.edges[0], edge_point(problem_, state, 0));
    };
    const auto jacobian = factor_at(state_).jacobian();
    for (int index = 0; index < tangent::kCount; ++index) {
      const EdgeVector step = 1e-6 * EdgeVector::Unit(kSize, index);
      const auto ahead = factor_at(moved(step)).residual();
      const auto behind = factor_at(moved(-step)).residual();
      EXPECT_LT(((ahead - behind) / 2e-6 - jacobian.col(index)).norm(), 1e-6) << index;
    }
  }

  testing::Draws draws_{4};
  Problem problem_;
  State state_;
};

TEST_F(GenericEdge, BodyJacobianMatchesFiniteDifferences) {
  expect_jacobian_matches_differences<BodyFactor>();
}

TEST_F(GenericEdge, WedgeJacobianMatchesFiniteDifferences) {
  expect_jacobian_matches_differences<WedgeFactor>();
}

TEST_F(GenericEdge, NewtonsSystemMatchesTheCostToSecondOrder) {
  const EdgeSystem system =
      linearize(ImuModel::kBody, problem_.edges[0], edge_point(problem_, state_, 0), true);
  const EdgeMatrix hessian = system.hessian.selfadjointView<Eigen::Lower>();
  for (int trial = 0; trial < 10; ++trial) {
    const EdgeVector step = draws_.normal<kSize>(1e-4);
    const double ahead = cost(problem_, moved(step));
    const double behind = cost(problem_, moved(-step));
    EXPECT_NEAR((ahead - behind) / (4 * system.gradient.dot(step)), 1, 1e-4);
    EXPECT_NEAR((ahead + behind - 2 * cost(problem_, state_)) / (2 * step.dot(hessian * step)), 1,
                1e-4);
  }
}

TEST_F(GenericEdge, CompressedRowsCostTheSame) {
  const double before = cost(problem_, state_);
  LinearTerms& rows = problem_.edges[0].linear;
  rows = compressed(rows);
  EXPECT_EQ(rows.rows(), kColumns);
  EXPECT_NEAR(cost(problem_, state_), before, 1e-10 * before);
}

TEST(Bridge, FindsTheTruthBetweenKeyframesDespiteABias) {
  SimulateOptions options{.scenario = Scenario::kFlight, .duration = 6, .truth_rate = 10};
  options.imu.noise = {0, 0, 0, 0};
  options.imu.bias.setConstant(1e-3);
  const Simulation flight = simulate(options);
  const std::vector<TrajectoryPoint>& truth = flight.truth.points;
  const Preintegration whole = preintegrate(flight.imu, 4, 5);
  const EdgePoint point{truth[40].state, truth[50].state, options.imu.bias};
  const Eigen::Vector3d arm(0.5, -0.2, 0.3);
  Integrator integrator(flight.imu, 4, Bias::Zero(), false);
  for (int tenth = 0; tenth <= 10; ++tenth) {
    integrator.advance_to(4 + 0.1 * tenth);
    const Bridge bridge = make_bridge(whole, integrator.motion(), 0.1 * tenth);
    const NavState& expected = truth[40 + tenth].state;
    const NavState found = bridged_state(bridge, whole, point);
    EXPECT_LT((found.rotation - expected.rotation).norm(), 3e-4);
    EXPECT_LT((found.velocity - expected.velocity).norm(), 2e-4);
    LinearTerms rows = LinearTerms::Zero(3, column::kCount);
    for (int axis = 0; axis < 3; ++axis)
      bridged_position(bridge, whole, arm).write_row(Eigen::Vector3d::Unit(axis), &rows(axis, 0));
    const Eigen::Vector3d antenna = rows.lazyProduct(linear_values(point));
    EXPECT_LT((antenna - expected.position - expected.rotation * arm).norm(), 2e-4);
  }
}

TEST(Bridge, FindsTheBodyVelocityWithinALongEdgeDespiteABias) {
  SimulateOptions options{.duration = 40, .truth_rate = 10};
  options.imu.noise = {0, 0, 0, 0};
  options.imu.mounting = exp_map({0.4, -2, 1});
  options.imu.bias << 0.002, -0.003, 0.001, 0.01, -0.02, 0.01;
  const Simulation drive = simulate(options);
  const std::vector<TrajectoryPoint>& truth = drive.truth.points;
  const Preintegration whole = preintegrate(drive.imu, 30, 34);
  const EarthMotion earth = earth_motion({0, 0, -9.81}, Eigen::Vector3d::Zero(), 4);
  const EdgePoint point{truth[300].state, truth[340].state, options.imu.bias};
  Integrator integrator(drive.imu, 30, Bias::Zero(), false);
  for (int tenth = 0; tenth <= 40; tenth += 5) {
    integrator.advance_to(30 + 0.1 * tenth);
    const Bridge bridge = make_bridge(whole, integrator.motion(), tenth / 40.0);
    LinearTerms rows = LinearTerms::Zero(3, column::kCount + 6);
    for (int axis = 0; axis < 3; ++axis)
      add_body_velocity(bridge, whole, earth, Eigen::Vector3d::Unit(axis), &rows(axis, 0),
                        &rows(axis, column::kCount));
    const NavState& expected = truth[300 + tenth].state;
    ASSERT_GT(expected.velocity.norm(), 3);
    // Without the bias's term, it would be off by 7 cm/s.
    const Eigen::Vector3d found = rows.lazyProduct(linear_values(point, rows.cols()));
    EXPECT_LT((found - expected.rotation.transpose() * expected.velocity).norm(), 0.015) << tenth;
  }
}

TEST(Bridge, ItsVariancesAndModesAreThoseOfIntegratedWhiteNoiseLessItsCubic) {
  constexpr int kSteps = 60;
  constexpr int kTrials = 20000;
  constexpr double kDuration = 3;
  constexpr double kShare = 0.3;
  const double step = kDuration / kSteps;
  testing::Draws draws(7);
  Eigen::Vector2d squares = Eigen::Vector2d::Zero();
  for (int trial = 0; trial < kTrials; ++trial) {
    Preintegration whole{.duration = kDuration};
    NavState partial;
    for (int k = 1; k <= kSteps; ++k) {
      const Eigen::Vector3d gain = draws.normal(std::sqrt(step));
      whole.position += step * (whole.velocity + gain / 2);
      whole.velocity += gain;
      if (k == std::lround(kShare * kSteps))
        partial = {.velocity = whole.velocity, .position = whole.position};
    }
    const Bridge bridge = make_bridge(whole, partial, kShare);
    squares += Eigen::Vector2d(bridge.position.squaredNorm(), bridge.velocity.squaredNorm()) /
               (3 * kTrials);
  }
  EXPECT_LT(
      (bridge_variances(kShare, kDuration).cwiseQuotient(squares).array() - 1).abs().maxCoeff(),
      0.03);
  const Eigen::Vector2d held =
      bridge_modes(kShare, kDuration).rowwise().squaredNorm().cwiseQuotient(squares);
  EXPECT_NEAR(held[0], 1, 0.04);
  EXPECT_NEAR(held[1], 0.7, 0.3);
}

TEST(EarthMotion, LeavesNoResidualAtTheTruthOnATurningEarth) {
  SimulateOptions options{.duration = 5, .origin = Eigen::Vector3d(50, 8, 100)};
  options.imu.noise = {0, 0, 0, 0};
  const Simulation drive = simulate(options);
  const LocalFrame frame(*options.origin);
  const EdgePoint point{drive.truth.points[2].state, drive.truth.points[3].state, options.imu.bias};
  const Eigen::Vector3d gravity = frame.gravity((point.first.position + point.second.position) / 2);
  Edge edge{preintegrate(drive.imu, 2, 3, {.gyro_noise = 1e-6, .accel_noise = 1e-4}),
            earth_motion(gravity, frame.earth_rate(), 1)};
  EXPECT_LT(BodyFactor(edge, point).residual().norm(), 0.1);
  edge.earth = earth_motion(gravity, Eigen::Vector3d::Zero(), 1);
  EXPECT_GT(BodyFactor(edge, point).residual().norm(), 50);
}

}  // namespace
}  // namespace certinav
