#include <gtest/gtest.h>

#include "certinav/io/read.h"
#include "smoothing/estimator.h"
#include "smoothing/proving.h"
#include "support/shared_files.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

constexpr ImuNoise kEurocNoise = {1.6968e-4, 2e-3, 1.9393e-5, 3e-3};
constexpr double kFlightCost = 78.11098;

SmoothOptions plain_options(const ImuNoise& noise = {}, double gravity = 9.81, int blocks = 2) {
  SmoothOptions options = without_certificate();
  options.plain = true;
  options.noise = noise;
  options.gravity = gravity;
  options.bias.blocks = blocks;
  return options;
}

double plain_cost(const std::string& name, const SmoothOptions& options) {
  const std::filesystem::path folder = shared_file("cases") / name;
  return smooth(read_imu(folder / "imu.csv"), read_gnss(folder / "gnss.csv"), options)
      .certificate.cost;
}

// The expected costs are those of an independent implementation in NumPy.
TEST(PlainRun, ReachesTheKnownCostsOfRealLogs) {
  SKIP_WITHOUT_SHARED("cases");
  SmoothOptions flight = plain_options(kEurocNoise);
  EXPECT_NEAR(plain_cost("euroc_flight", flight), kFlightCost, 1e-4);
  flight.model = ImuModel::kWedge;
  EXPECT_NEAR(plain_cost("euroc_flight", flight), 78.07360, 1e-4);
  EXPECT_NEAR(plain_cost("rtk_drive", plain_options({1e-3, 1e-2, 1e-4, 1e-3}, 9.796)), 94.90396,
              1e-4);
  EXPECT_NEAR(
      plain_cost("kitti_positions", plain_options({1.75e-4, 1e-2, 2.91e-6, 1.67e-4}, 9.81, 5)),
      156.55992, 1e-4);
}

TEST(PlainRun, TheRelaxationLeadsOutOfAWrongMinimum) {
  SKIP_WITHOUT_SHARED("cases");
  const std::filesystem::path folder = shared_file("cases/euroc_flight");
  SmoothOptions options = plain_options(kEurocNoise);
  options.initial = read_trajectory(folder / "wrong_minimum.csv");
  std::vector<std::string> warnings;
  CheckedLogs checked =
      check_logs(read_imu(folder / "imu.csv"), read_gnss(folder / "gnss.csv"), options, warnings);
  const EstimatedSession session = estimate_session(std::move(checked.sessions.at(0)), options);
  const Estimate& estimate = session.estimate;
  EXPECT_NEAR(estimate.solution.cost, 20777, 1);
  options.certificate.enabled = true;
  const Certificate certificate =
      settle_and_prove(session.logs, estimate.decisions, estimate.solution).certificate;
  EXPECT_FALSE(certificate.reach);
  EXPECT_EQ(certificate.status, Status::kCertified);
  EXPECT_NEAR(certificate.cost, kFlightCost, 1e-4);
}

TEST(PlainRun, FindsAnyMountingAndALargeGyroBiasEvenFromNoisyPositions) {
  for (unsigned seed = 1; seed <= 24; ++seed) {
    SimulateOptions setting =
        any_mounting(seed % 3 == 0 ? Scenario::kFlight : Scenario::kDrive, 120, seed);
    setting.gnss.positions_only = seed % 2 == 0;
    setting.gnss.position_sigma = seed % 4 == 0 ? 3 : 0.05;
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log, plain_options({}, 9.81, 40));
    EXPECT_LT(result.fit.reduced_chi_square, 1.3) << seed;
    EXPECT_LT(errors_of(result, log.truth).attitude, seed % 4 == 0 ? 8 : 1) << seed;
  }
}

void expect_refusal(const Simulation& log, const SmoothOptions& options, const std::string& words) {
  EXPECT_REFUSAL(smooth(log.imu, log.gnss, options), words);
}

TEST(BadInput, IsRefusedWithItsCause) {
  const Simulation good = simulate({.duration = 20});
  expect_refusal(good, plain_options({.gyro_noise = -1}), "--gyro-noise");
  expect_refusal(good, plain_options({.accel_walk = NAN}), "--accel-walk");
  expect_refusal(good, plain_options({}, 9.81, 21), "--bias-blocks");
  Simulation bad = good;
  bad.imu.samples[7].gyro.x() = NAN;
  expect_refusal(bad, without_certificate(), "NaN");
  bad = good;
  bad.gnss.fixes.resize(1);
  expect_refusal(bad, without_certificate(), "fix");
  bad = good;
  for (GnssFix& fix : bad.gnss.fixes) fix.time += 1234.5;
  expect_refusal(bad, without_certificate(), "overlap");
  bad = good;
  std::swap(bad.imu.samples[50], bad.imu.samples[51]);
  expect_refusal(bad, plain_options(), "does not increase");
  bad = good;
  for (std::size_t k = 1500; k < bad.imu.samples.size(); ++k) bad.imu.samples[k].time -= 2;
  expect_refusal(bad, without_certificate(), "clock jumps back by 1.990 s");
}

TEST(GivenTrajectory, CostsTheOptimumIfItIsOursAndMoreIfItIsNot) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 30, 2);
  setting.truth_rate = 17.3;
  const Simulation log = simulate(setting);
  const SmoothOptions options = without_certificate();
  Trajectory ours = smooth(log.imu, log.gnss, options).trajectory;
  const SmoothResult own = certify(log.imu, log.gnss, ours, options);
  EXPECT_NEAR(own.given_cost.value_or(0), own.certificate.cost, 1e-6);

  ours.has_velocity = ours.has_bias = false;
  const SmoothResult poses = certify(log.imu, log.gnss, ours, options);
  EXPECT_NEAR(poses.given_cost.value_or(0), poses.certificate.cost, 1e-4);
  EXPECT_TRUE(says(poses.warnings, "no velocities or biases"));

  // The truth costs about one more than the optimum for each unknown, wherever it was sampled.
  const SmoothResult truth = certify(log.imu, log.gnss, log.truth, options);
  const double unknowns = 9.0 * static_cast<double>(log.truth.points.size());
  EXPECT_NEAR(truth.given_cost.value_or(0) - truth.certificate.cost, unknowns, 0.6 * unknowns);
}

TEST(GivenTrajectory, IsChargedForEveryRowThatIsMoved) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 14, 3);
  setting.gnss.outages = {{11.5, 15}};
  const Simulation log = simulate(setting);
  SmoothOptions options = without_certificate();
  options.extend = true;
  Trajectory ours = smooth(log.imu, log.gnss, options).trajectory;
  options.extend = false;
  ours.has_velocity = ours.has_bias = false;
  for (std::size_t row = 0; row < ours.points.size(); ++row) {
    Trajectory moved = ours;
    moved.points[row].state.position.y() += 1;
    const SmoothResult result = certify(log.imu, log.gnss, moved, options);
    EXPECT_GT(result.given_cost.value_or(0), result.certificate.cost + 100) << row;
  }
}

TEST(PlainRun, RefusesSessionsYearsApartAndNamesTheGap) {
  Simulation log = simulate({.duration = 20});
  for (ImuSample& sample : log.imu.samples) sample.time += sample.time > 10 ? 1e8 : 0;
  for (GnssFix& fix : log.gnss.fixes) fix.time += fix.time > 10 ? 1e8 : 0;
  expect_refusal(log, plain_options(), "a gap of 100000000 s after 10.000 s");
}

}  // namespace
}  // namespace certinav
