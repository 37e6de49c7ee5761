#include "certinav/simulation/simulate.h"

#include <gtest/gtest.h>

#include <GeographicLib/LocalCartesian.hpp>
#include <GeographicLib/NormalGravity.hpp>
#include <algorithm>
#include <cmath>
#include <functional>

#include "certinav/error.h"
#include "geometry/rotation.h"
#include "simulation/random.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kEarthRate = 7.292115e-5;

SimulateOptions noiseless(Scenario scenario, double duration) {
  SimulateOptions options;
  options.scenario = scenario;
  options.duration = duration;
  options.imu.noise = {0.0, 0.0, 0.0, 0.0};
  options.gnss.position_sigma = 0;
  options.gnss.velocity_sigma = 0;
  return options;
}

/// A point of a geodetic truth in the inertial frame that meets the Earth's at time zero.
NavState inertial_state(const Trajectory& truth, std::size_t index) {
  const Vector3d origin = truth.origin.value_or(Vector3d::Zero());
  const auto& [rotation, velocity, position] = truth.points[index].state;
  std::vector<double> entries(9);
  Vector3d centre;
  GeographicLib::Geocentric::WGS84().Forward(origin.x(), origin.y(), origin.z(), centre.x(),
                                             centre.y(), centre.z(), entries);
  const Matrix3d axes = Matrix3d::Map(entries.data()).transpose();
  const Matrix3d turn = exp_map({0, 0, kEarthRate * truth.points[index].time});
  const Vector3d point = centre + axes * position;
  return {turn * axes * rotation, turn * (axes * velocity + hat({0, 0, kEarthRate}) * point),
          turn * point};
}

/// Gravitation alone: an inertial frame has no centrifugal or Coriolis terms.
Vector3d gravitation(const Vector3d& point) {
  Vector3d pull;
  GeographicLib::NormalGravity::WGS84().V0(point.x(), point.y(), point.z(), pull.x(), pull.y(),
                                           pull.z());
  return pull;
}

class EveryScenario : public ::testing::TestWithParam<std::tuple<Scenario, bool>> {};

TEST_P(EveryScenario, ReadingsAreTheTruthsDerivativesInAnInertialFrame) {
  const auto [scenario, geodetic] = GetParam();
  SimulateOptions options = noiseless(scenario, 70);
  options.truth_rate = options.imu.rate = 200;
  options.imu.mounting = exp_map({0.4, -2.0, 1.1});
  if (geodetic) options.origin = Vector3d(-37, 145, 80);
  const Simulation run = simulate(options);
  const auto state = [&](std::size_t index) {
    return options.origin ? inertial_state(run.truth, index) : run.truth.points[index].state;
  };
  const double step = 2 / options.imu.rate;
  for (std::size_t index = 7; index + 1 < run.truth.points.size(); index += 250) {
    const NavState before = state(index - 1);
    const NavState now = state(index);
    const NavState after = state(index + 1);
    const Vector3d pull = geodetic ? gravitation(now.position) : Vector3d(0, 0, -options.gravity);
    const ImuSample& sample = run.imu.samples[index];
    const Vector3d rate = log_map(before.rotation.transpose() * after.rotation) / step;
    const Vector3d force = (after.velocity - before.velocity) / step - pull;
    EXPECT_LT((rate - sample.gyro).norm(), 1e-5);
    EXPECT_LT((force - now.rotation * sample.accel).norm(), 5e-5);
    EXPECT_LT(((after.position - before.position) / step - now.velocity).norm(), 5e-5);
  }
}

INSTANTIATE_TEST_SUITE_P(Simulate, EveryScenario,
                         ::testing::Combine(::testing::Values(Scenario::kDrive, Scenario::kFlight,
                                                              Scenario::kRest, Scenario::kSick,
                                                              Scenario::kLoop),
                                            ::testing::Bool()));

TEST(Simulate, TheLoopClosesAfterTwelveSeconds) {
  const Simulation run = simulate(noiseless(Scenario::kLoop, 12));
  EXPECT_TRUE(run.truth.points[6].state.position.isApprox(Vector3d(0, 0, 24 / M_PI), 1e-12));
  EXPECT_LT(run.truth.points[12].state.position.norm(), 1e-12);
}

TEST(Simulate, ALongDriveStopsAndFollowsTheEllipsoidFarFromItsStart) {
  SimulateOptions options = noiseless(Scenario::kDrive, 36000);
  options.imu.rate = 0.01;
  options.gnss.rate = 0.1;
  options.origin = Vector3d(48, 179.9, 500);
  const Simulation run = simulate(options);
  const Vector3d end = run.truth.points.back().state.position;
  EXPECT_GT(end.norm(), 1e5);
  const Vector3d place = run.gnss.fixes.back().position;
  EXPECT_NEAR(place.z(), 500, 300);
  Vector3d local;
  GeographicLib::LocalCartesian(48, 179.9, 500)
      .Forward(place.x(), place.y(), place.z(), local.x(), local.y(), local.z());
  EXPECT_LT((local - end).norm(), 1e-6);
  int stopped = 0;
  for (const GnssFix& fix : run.gnss.fixes) {
    const Vector3d velocity = fix.velocity.value_or(Vector3d::Ones());
    EXPECT_LE(std::abs(velocity.z()), 0.07 * velocity.norm());
    stopped += velocity.isZero() ? 1 : 0;
  }
  EXPECT_GT(stopped, 100);
}

TEST(Simulate, NoiseHasTheStatedSizes) {
  SimulateOptions options = noiseless(Scenario::kRest, 3000);
  options.imu.rate = 4;
  options.imu.noise = {1e-3, 2e-2, 1e-4, 3e-3};
  options.imu.bias << 0.1, 0, -0.1, 1, 2, 3;
  options.gnss.position_sigma = 2;
  options.gnss.velocity_sigma = 0.3;
  options.gnss.correlation_time = 2;
  const Simulation run = simulate(options);
  EXPECT_EQ(run.truth.points[0].bias, options.imu.bias);
  const auto mean = [](const std::function<double(int)>& value) {
    double sum = 0;
    for (int second = 0; second < 3000; ++second) sum += value(second);
    return sum / 9000;
  };
  const auto expect_sigma = [&](double sigma, const std::function<Vector3d(int)>& error) {
    EXPECT_NEAR(std::sqrt(mean([&](int k) { return error(k).squaredNorm(); })) / sigma, 1, 0.04);
  };
  const auto bias = [&](int k) { return run.truth.points[k].bias; };
  const auto& samples = run.imu.samples;
  const auto& fixes = run.gnss.fixes;
  expect_sigma(2e-3, [&](int k) -> Vector3d { return samples[4 * k].gyro - bias(k).head<3>(); });
  expect_sigma(4e-2, [&](int k) -> Vector3d {
    return samples[4 * k].accel - bias(k).tail<3>() - Vector3d(0, 0, options.gravity);
  });
  expect_sigma(1e-4, [&](int k) -> Vector3d { return (bias(k + 1) - bias(k)).head<3>(); });
  expect_sigma(3e-3, [&](int k) -> Vector3d { return (bias(k + 1) - bias(k)).tail<3>(); });
  expect_sigma(2, [&](int k) { return fixes[k].position; });
  expect_sigma(0.3, [&](int k) { return fixes[k].velocity.value_or(Vector3d::Zero()); });
  const double lagged = mean([&](int k) { return fixes[k].position.dot(fixes[k + 1].position); });
  EXPECT_NEAR(lagged / 4, std::exp(-0.5), 0.06);
}

TEST(Simulate, FixesAreThoseOfTheAntenna) {
  SimulateOptions options = noiseless(Scenario::kFlight, 2);
  options.gnss.rate = 500;
  options.gnss.lever_arm = {0.5, -0.2, 0.8};
  options.imu.mounting = exp_map({1, 2, 0});
  const Simulation run = simulate(options);
  const auto& fixes = run.gnss.fixes;
  const NavState& imu = run.truth.points[400].state;
  EXPECT_TRUE(fixes[400].position.isApprox(imu.position + imu.rotation * options.gnss.lever_arm));
  const Vector3d slope = 250 * (fixes[401].position - fixes[399].position);
  EXPECT_LT((slope - fixes[400].velocity.value_or(Vector3d::Zero())).norm(), 1e-5);
}

TEST(Simulate, FaultsLeaveTheRestOfTheLogAsItWas) {
  SimulateOptions options;
  const Simulation clean = simulate(options);
  options.imu.time_offset = 0.2;
  options.imu.gaps = {{10, 11.3}};
  options.gnss.outages = {{20, 35}};
  options.gnss.outliers = 6;
  options.gnss.positions_only = true;
  const Simulation faulty = simulate(options);

  ASSERT_EQ(faulty.imu.samples.size(), 6001 - 129);
  EXPECT_DOUBLE_EQ(faulty.imu.samples.back().time, 59.8);
  EXPECT_EQ(faulty.imu.samples.back().gyro, clean.imu.samples.back().gyro);
  EXPECT_EQ(faulty.truth.points.size(), 61);
  ASSERT_EQ(faulty.gnss.fixes.size(), 61 - 14);
  std::vector<double> moved;
  for (const GnssFix& fix : faulty.gnss.fixes) {
    EXPECT_FALSE(fix.velocity);
    const double jump = (fix.position - clean.gnss.fixes[std::lround(fix.time)].position).norm();
    if (jump == 0) continue;
    moved.push_back(fix.time);
    EXPECT_NEAR(jump, 9, 6);
  }
  EXPECT_EQ(moved.size(), 6);
  EXPECT_EQ(moved, faulty.outlier_times);
}

TEST(Simulate, TheSeedAloneDecidesTheDraws) {
  SimulateOptions options;
  options.duration = 2;
  const Vector3d first = simulate(options).imu.samples.back().accel;
  options.duration = 100;
  EXPECT_EQ(simulate(options).imu.samples[200].accel, first);
  options.seed += std::uint64_t{1} << 32U;
  EXPECT_NE(simulate(options).imu.samples[200].accel, first);
}

// Published seeds must give the same logs with any compiler and in any later release.
TEST(Simulate, DrawsNeverChange) {
  simulation::Random random(1, simulation::Stream::kImu);
  EXPECT_NEAR(random.normal_vector().z(), -0.175580908765276, 1e-14);
}

TEST(Simulate, NamesABadOption) {
  const auto expect_refusal = [](const char* cause, void (*spoil)(SimulateOptions&)) {
    SimulateOptions options;
    spoil(options);
    try {
      simulate(options);
      ADD_FAILURE() << "accepted a bad " << cause;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
    }
  };
  expect_refusal("duration", [](SimulateOptions& o) { o.duration = NAN; });
  expect_refusal("IMU rate", [](SimulateOptions& o) { o.imu.rate = 1e9; });
  expect_refusal("GNSS rate", [](SimulateOptions& o) { o.gnss.rate = 0; });
  expect_refusal("gyro noise is -1", [](SimulateOptions& o) { o.imu.noise.gyro_noise = -1; });
  expect_refusal("mounting", [](SimulateOptions& o) { o.imu.mounting(0, 0) = -1; });
  expect_refusal("only 61 fixes", [](SimulateOptions& o) { o.gnss.outliers = 62; });
  expect_refusal("outage", [](SimulateOptions& o) { o.gnss.outages = {{30, 15}}; });
  expect_refusal("latitude", [](SimulateOptions& o) { o.origin = Vector3d(120, 30, 0); });
}

}  // namespace
}  // namespace certinav
