// Wheels, the car's model, a second antenna and a barometer, on simulated logs.
#include <gtest/gtest.h>

#include <algorithm>

#include "certificate/certificate_file.h"
#include "certinav/smoothing/saved_certificate.h"
#include "support/scratch_folder.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

SimulateOptions drive_with_a_tunnel(unsigned seed) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 170, seed);
  setting.imu.rate = 25;
  setting.gnss = {.position_sigma = 0.3, .positions_only = true, .outages = {{80, 130}}};
  return setting;
}

SmoothResult smooth_with_aids(const Simulation& log, Vehicle vehicle = Vehicle::kAny,
                              bool certified = false) {
  SmoothOptions options = without_certificate();
  options.certificate.enabled = certified;
  options.aids = log.aids;
  options.aids.vehicle = vehicle;
  return smooth_beside(log, options);
}

void expect_proven(const SmoothResult& result) {
  EXPECT_EQ(result.certificate.status, Status::kCertified);
  EXPECT_GT(result.certificate.reach.value_or(ProofReach()).gyro_bias, 0);
  EXPECT_TRUE(result.fit.fits);
}

TEST(Aids, EachHasHonestSigmasAndIsProven) {
  constexpr unsigned kLogs = 6;
  const std::array<SimulatedAids, 4> aids = {
      {{},
       {.wheel_sigma = 0.1, .wheel_scale = 1.03, .wheel_lag = 0.3},
       {.heading_sigma = 0.5 * kDegree},
       {.barometer_sigma = 0.3}}};
  for (std::size_t kind = 0; kind < aids.size(); ++kind) {
    SCOPED_TRACE(kind);
    Eigen::Vector3d ratios = Eigen::Vector3d::Zero();
    for (unsigned seed = 1; seed <= kLogs; ++seed) {
      SimulateOptions setting = drive_with_a_tunnel(seed);
      setting.duration = seed == 1 ? 50 : 120;
      setting.gnss.outages = {{30, 45}};
      setting.aids = aids[kind];
      setting.aids.baseline = setting.imu.mounting.row(seed % 2);
      if (seed % 2 == 0) setting.origin = {60, 10, 200};
      const Simulation log = simulate(setting);
      const SmoothResult result =
          smooth_with_aids(log, kind == 0 ? Vehicle::kCar : Vehicle::kAny, seed == 1);
      if (seed == 1) expect_proven(result);
      EXPECT_FALSE(result.fit.aids.empty());
      ratios += errors_of(result, log.truth).ratios / kLogs;
    }
    expect_honest(ratios);
  }
}

TEST(Aids, ACarsWheelsCarryItThroughATunnelAndAreCalibrated) {
  for (unsigned seed = 11; seed <= 13; ++seed) {
    SCOPED_TRACE(seed);
    SimulateOptions setting = drive_with_a_tunnel(seed);
    const double scale = 1 + 0.04 * (seed - 12.0);
    setting.aids = {.wheel_sigma = 0.05, .wheel_scale = scale, .wheel_lag = 0.2 * (seed - 10)};
    const Simulation log = simulate(setting);
    const SmoothResult alone = smooth_beside(log);
    EXPECT_TRUE(says(alone.warnings, "--vehicle car"));
    const SmoothResult aided = smooth_with_aids(log, Vehicle::kCar);
    EXPECT_LT(errors_of(aided, log.truth).position, 0.6 * errors_of(alone, log.truth).position);
    for (const auto& [name, truth] :
         {std::pair{"wheel_scale", scale}, {"wheel_lag", setting.aids.wheel_lag}}) {
      const EstimatedConstant found = constant_named(aided, name);
      EXPECT_NEAR(found.value[0], truth, 4 * found.sigma[0]) << name;
    }
    const Eigen::Vector3d turn =
        log_map(aided.calibration.mounting.value_or(Eigen::Matrix3d::Identity()) *
                setting.imu.mounting.transpose()) /
        kDegree;
    const Eigen::Vector2d sigmas =
        constant_named(aided, "mounting_pitch_and_yaw_change").sigma.head<2>();
    EXPECT_LT(turn.tail<2>().cwiseQuotient(sigmas).norm(), 4);
    EXPECT_LT(turn.norm(), 2);
  }
}

TEST(Aids, PreciseWheelsShowNoScaleErrorThatIsNotThere) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    SimulateOptions setting = any_mounting(Scenario::kDrive, 240, seed);
    setting.imu.rate = 50;
    setting.imu.noise = typical_noise(ImuGrade::kIndustrial);
    setting.aids.wheel_sigma = 0.005;
    const SmoothResult result = smooth_with_aids(simulate(setting), Vehicle::kCar);
    EXPECT_FALSE(says(result.warnings, "scale and alignment errors"));
    const EstimatedConstant scale = constant_named(result, "wheel_scale");
    EXPECT_NEAR(scale.value[0], 1, 3 * scale.sigma[0]);
  }
}

TEST(Aids, AGoodImuCarriesTheBodyVelocityAlongJoinedEdges) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 60, 15);
  setting.imu.rate = 50;
  setting.imu.noise = typical_noise(ImuGrade::kTactical);
  setting.origin = {60, 10, 200};
  setting.aids.wheel_sigma = 0.1;
  const Simulation log = simulate(setting);
  const ScratchFolder folder;
  SmoothOptions options{.certificate = {.save = folder / "proof.jsonl"}, .threads = 1};
  options.aids = log.aids;
  options.aids.vehicle = Vehicle::kCar;
  const SmoothResult result = smooth_beside(log, options);
  expect_proven(result);
  // With a bias block given, no edges are joined.
  SmoothOptions unjoined = without_certificate();
  unjoined.aids = options.aids;
  unjoined.bias.blocks = 20;
  const Trajectory expected = smooth(log.imu, log.gnss, unjoined).trajectory;
  for (std::size_t k = 0; k < expected.points.size(); ++k) {
    const TrajectoryPoint& point = expected.points[k];
    const NavState& found = result.trajectory.points.at(k).state;
    EXPECT_LT((found.velocity - point.state.velocity).norm(),
              0.5 * point.velocity_sigma.norm() + 5e-4);
    EXPECT_LT(log_map(found.rotation * point.state.rotation.transpose()).norm(),
              0.5 * point.attitude_sigma.norm());
  }
  EXPECT_LT(read_certificate(options.certificate.save).at(0).problem.edges.size(), 35);
  EXPECT_EQ(verify_certificate(options.certificate.save).status, Status::kCertified);
}

TEST(Aids, ACarIsFollowedInReverseWithSignedOrUnsignedWheels) {
  // The car drives to its first stop, and then backs along half of its way, as if played backwards.
  SimulateOptions setting = drive_with_a_tunnel(14);
  setting.duration = 300;
  setting.gnss = {};
  setting.imu.bias.setZero();
  setting.imu.noise.gyro_walk = setting.imu.noise.accel_walk = 0;
  setting.aids.wheel_sigma = 0.05;
  Simulation log = simulate(setting);
  const auto stop = std::ranges::find_if(log.truth.points, [](const TrajectoryPoint& point) {
    return point.time > 30 && point.state.velocity.norm() < 1e-9;
  });
  ASSERT_NE(stop, log.truth.points.end());
  const double turn = stop->time;
  const auto mirror = [&](auto& rows, const auto& reverse) {
    std::erase_if(rows, [&](const auto& row) { return row.time > turn + 1e-6; });
    for (std::size_t k = rows.size() - 1; rows[--k].time > turn / 2 - 0.5;) {
      auto row = rows[k];
      row.time = 2 * turn - row.time;
      reverse(row);
      rows.push_back(row);
    }
  };
  mirror(log.imu.samples, [](ImuSample& sample) { sample.gyro *= -1; });
  mirror(log.gnss.fixes,
         [](GnssFix& fix) { fix.velocity = -fix.velocity.value_or(Eigen::Vector3d::Zero()); });
  mirror(log.aids.wheel.samples, [](AidSample& sample) { sample.value *= -1; });
  for (const bool is_signed : {true, false}) {
    for (AidSample& sample : log.aids.wheel.samples)
      sample.value = is_signed ? sample.value : std::abs(sample.value);
    const SmoothResult result = smooth_with_aids(log, Vehicle::kCar);
    EXPECT_TRUE(result.fit.fits);
    for (const AidFit& aid : result.fit.aids)
      EXPECT_LE(std::ranges::count_if(aid.residuals, &AidResidual::rejected), 1) << aid.name;
    EXPECT_NEAR(constant_named(result, "wheel_scale").value[0], 1, 0.005);
  }
}

TEST(Aids, WheelSpinIsAnOutlierAndKilometresAnHourAreConverted) {
  SimulateOptions setting = drive_with_a_tunnel(15);
  setting.gnss.outages = {};
  setting.aids = {.wheel_sigma = 0.1, .wheel_scale = 3.6};
  Simulation log = simulate(setting);
  for (AidSample& sample : log.aids.wheel.samples)
    sample.value += sample.time > 49.5 && sample.time < 52.5 ? 20 : 0;
  const SmoothResult stated = smooth_with_aids(log);
  EXPECT_TRUE(says(stated.fit.doubts, "check the unit of --wheel"));
  log.aids.wheel.unit_given = false;
  const SmoothResult result = smooth_with_aids(log);
  EXPECT_TRUE(says(result.warnings, "km/h"));
  EXPECT_TRUE(says(result.warnings, "3 of 169 readings of the wheel"));
  EXPECT_TRUE(result.fit.fits);
}

TEST(Aids, ASecondAntennaGivesACertifiedHeadingAtRest) {
  for (unsigned seed = 21; seed <= 23; ++seed) {
    SimulateOptions setting = any_mounting(Scenario::kRest, 30, seed);
    setting.aids = {.heading_sigma = 0.3 * kDegree, .baseline = 1.5 * setting.imu.mounting.row(1)};
    const Simulation log = simulate(setting);
    const ScratchFolder folder;
    const SmoothOptions options{.certificate = {.save = folder / "proof.jsonl"}, .aids = log.aids};
    const SmoothResult result = smooth_beside(log, options);
    expect_proven(result);
    EXPECT_EQ(verify_certificate(options.certificate.save).status, Status::kCertified);
    EXPECT_TRUE(result.heading_determined);
    const Eigen::Matrix3d turn = result.resampled.points[15].state.rotation *
                                 log.truth.points[15].state.rotation.transpose();
    EXPECT_LT(std::abs(log_map(turn).z()), 0.2 * kDegree);
  }
}

TEST(Aids, ABarometerHoldsTheHeightWhereTheFixesRampAway) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 120, 24);
  setting.gnss = {.position_sigma = 1.5, .positions_only = true, .correlation_time = 30};
  setting.aids.barometer_sigma = 0.3;
  Simulation log = simulate(setting);
  for (GnssFix& fix : log.gnss.fixes)
    fix.position.z() += 50 * std::exp(-std::pow((fix.time - 80) / 12, 2));
  EXPECT_LT(errors_of(smooth_with_aids(log), log.truth).position, 5);
}

TEST(Aids, ThatCannotBeRightAreRefusedOrDoubted) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 60, 25);
  setting.aids = {
      .heading_sigma = 0.01, .baseline = setting.imu.mounting.row(0), .barometer_sigma = 0.3};
  const Simulation good = simulate(setting);
  EXPECT_TRUE(says(smooth_with_aids(good, Vehicle::kCar).fit.doubts, "leave out --vehicle car"));
  Simulation log = good;
  log.aids.baseline.reset();
  EXPECT_REFUSAL(smooth_with_aids(log), "give --baseline");
  log.aids.baseline = -setting.aids.baseline;
  EXPECT_FALSE(smooth_with_aids(log).fit.fits);
  log = good;
  for (AidSample& sample : log.aids.barometer.samples) sample.time += 500;
  EXPECT_REFUSAL(smooth_with_aids(log), "simulated barometer: its times");
  EXPECT_REFUSAL(smooth(good.imu, good.gnss, {.plain = true, .aids = good.aids}),
                 "--plain takes only");
}

}  // namespace
}  // namespace certinav
