// A run with no options, on simulated logs with the faults that real ones have.
#include <gtest/gtest.h>

#include <algorithm>

#include "geometry/rotation.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;
using Eigen::Vector3d;

std::vector<double> rejected_times(const SmoothResult& result) {
  std::vector<double> times;
  for (const FixResidual& fix : result.fit.fixes) {
    if (fix.rejected) times.push_back(fix.time);
  }
  return times;
}

TEST(DefaultRun, SurvivesEveryFaultAtOnce) {
  for (unsigned seed = 1; seed <= 2; ++seed) {
    SimulateOptions setting =
        any_mounting(seed % 2 == 0 ? Scenario::kFlight : Scenario::kDrive, 180, seed);
    setting.gnss.outliers = 6;
    setting.gnss.outages = {{100, 115}};
    setting.gnss.lever_arm = {0.48, 0, 0.64};
    setting.imu.gaps = {{60.2, 61.5}};
    setting.imu.time_offset = 0.2;
    const Simulation log = simulate(setting);
    SmoothOptions options = without_certificate();
    options.calibration.estimate_lever_arm = true;
    const SmoothResult result = smooth_beside(log, options);
    EXPECT_EQ(rejected_times(result), log.outlier_times);
    EXPECT_NEAR(result.calibration.time_offset, 0.2, 0.02);
    const Vector3d arm_error = result.calibration.lever_arm - setting.gnss.lever_arm;
    EXPECT_LT(arm_error.cwiseQuotient(result.calibration.lever_arm_sigma.value_or(Vector3d::Zero()))
                  .norm(),
              5);
    EXPECT_LT(errors_of(result, log.truth).attitude, 1);
    EXPECT_EQ(result.fit.outages.size(), 1);
    ASSERT_EQ(result.fit.imu_faults.size(), 1);
    EXPECT_NEAR(result.fit.imu_faults[0].start, 60.2, 0.05);
    EXPECT_EQ(result.trajectory.points.size(), 181);
  }
}

TEST(DefaultRun, HasHonestSigmasFromPhonesToNavigationUnits) {
  for (const ImuGrade grade : {ImuGrade::kPhone, ImuGrade::kNavigation}) {
    constexpr unsigned kLogs = 6;
    Vector3d ratios = Vector3d::Zero();
    for (unsigned seed = 1; seed <= kLogs; ++seed) {
      SimulateOptions setting =
          any_mounting(seed % 2 == 0 ? Scenario::kFlight : Scenario::kDrive, 90, seed);
      setting.imu.grade = grade;
      setting.origin = Vector3d(-35, 150, 50);
      const Simulation log = simulate(setting);
      ratios += errors_of(smooth_beside(log), log.truth).ratios / kLogs;
    }
    expect_honest(ratios);
  }
}

TEST(DefaultRun, HasHonestSigmasWithFastFixesWhoseErrorsAreSlow) {
  constexpr unsigned kLogs = 6;
  Vector3d ratios = Vector3d::Zero();
  for (unsigned seed = 1; seed <= kLogs; ++seed) {
    SimulateOptions setting = any_mounting(Scenario::kDrive, 150, seed);
    setting.gnss = {
        .rate = 5, .position_sigma = 1.5, .positions_only = true, .correlation_time = 20};
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log);
    EXPECT_EQ(result.trajectory.points.size(), 151);
    ratios += errors_of(result, log.truth).ratios / kLogs;
  }
  expect_honest(ratios);
}

TEST(DefaultRun, FindsALagOfMoreThanASecond) {
  for (const double lag : {-1.1, 0.9}) {
    SimulateOptions setting = any_mounting(Scenario::kFlight, 60, 5);
    setting.imu.time_offset = lag;
    const Calibration found = smooth_beside(simulate(setting)).calibration;
    EXPECT_NEAR(found.time_offset, lag, 4 * found.time_offset_sigma.value_or(0));
  }
}

TEST(DefaultRun, FollowsAClockThatDriftsAndStampsThatJitter) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 200, 16);
  setting.gnss.rate = 4;
  Simulation log = simulate(setting);
  for (ImuSample& sample : log.imu.samples) sample.time -= 6e-4 * (sample.time - 100);
  Draws draws(1);
  for (GnssFix& fix : log.gnss.fixes) fix.time += draws.normal<1>(0.03)[0];
  const SmoothResult result = smooth(log.imu, log.gnss, without_certificate());
  EXPECT_TRUE(says(result.warnings, "drifts by"));
  EXPECT_NEAR(result.fit.noise.accel_noise.value_or(0), 1e-2, 5e-3);
  EXPECT_TRUE(says(result.warnings, "stamps jitter"));
  EXPECT_NEAR(result.calibration.time_offset, 0, 0.01);
}

TEST(DefaultRun, TakesNoOffsetFromASteadyTurn) {
  for (const Scenario scenario : {Scenario::kSick, Scenario::kLoop}) {
    EXPECT_NEAR(smooth_beside(simulate(any_mounting(scenario, 120, 17))).calibration.time_offset, 0,
                0.2);
  }
}

TEST(DefaultRun, KeepsSparseFixesAndScalesSigmasThatAreFarTooSmall) {
  SimulateOptions sparse = any_mounting(Scenario::kDrive, 300, 2);
  sparse.gnss.rate = 0.1;
  EXPECT_TRUE(rejected_times(smooth_beside(simulate(sparse))).empty());
  Simulation log = simulate(any_mounting(Scenario::kDrive, 120, 3));
  for (GnssFix& fix : log.gnss.fixes) fix.position_covariance *= 1e-3;
  const SmoothResult result = smooth_beside(log);
  EXPECT_TRUE(says(result.warnings, "stated sigmas"));
  EXPECT_LT(errors_of(result, log.truth).ratios.maxCoeff(), 3);
}

TEST(DefaultRun, CertifiesADriveFromPositionsAlone) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 60, 18);
  setting.gnss = {.position_sigma = 0.3, .positions_only = true};
  const Simulation log = simulate(setting);
  EXPECT_EQ(smooth(log.imu, log.gnss).certificate.status, Status::kCertified);
}

TEST(Thinning, LeavesTheOptimumWhereItWas) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 60, 19);
  setting.gnss = {.rate = 4, .position_sigma = 0.01};
  const Simulation log = simulate(setting);
  SmoothOptions options = without_certificate();
  const SmoothResult thinned = smooth_beside(log, options);
  options.bias.blocks = 20;  // which keeps every keyframe
  const SmoothResult full = smooth_beside(log, options);
  EXPECT_NEAR(thinned.certificate.cost, full.certificate.cost, 0.02 * full.certificate.cost);
  EXPECT_LT(errors_of(thinned, full.resampled).ratios.maxCoeff(), 0.1);
}

TEST(DefaultRun, RejectsADisplacedRunAndImpossibleFixes) {
  Simulation log = simulate(any_mounting(Scenario::kDrive, 150, 6));
  std::vector<double> moved;
  for (GnssFix& fix : log.gnss.fixes) {
    const bool in_run = fix.time >= 60 && fix.time < 80;
    const bool impossible = fix.time == 0 || (fix.time >= 120 && fix.time < 123);
    if (!in_run && !impossible) continue;
    fix.position += in_run ? Vector3d(4, -3, 2) : Vector3d(1e6, 1e5, 0);
    moved.push_back(fix.time);
  }
  const SmoothResult result = smooth_beside(log);
  EXPECT_EQ(rejected_times(result), moved);
  EXPECT_LT(errors_of(result, log.truth).position, 0.1);
}

TEST(DefaultRun, BlamesTheImuForItsOwnFaults) {
  Simulation log = simulate(any_mounting(Scenario::kFlight, 90, 7));
  std::vector<ImuSample>& samples = log.imu.samples;
  for (int k = 1; k < 200; ++k) {  // a straight-line fill from 20 s to 22 s
    samples[2000 + k].gyro =
        samples[2000].gyro + k / 200.0 * (samples[2200].gyro - samples[2000].gyro);
    samples[2000 + k].accel =
        samples[2000].accel + k / 200.0 * (samples[2200].accel - samples[2000].accel);
  }
  for (int k = 0; k < 50; ++k) samples[6020 + k].accel.x() += 4;  // a glitch worth 2 m/s
  const SmoothResult result = smooth_beside(log);
  EXPECT_TRUE(rejected_times(result).empty());
  ASSERT_EQ(result.fit.imu_faults.size(), 2);
  EXPECT_NEAR(result.fit.imu_faults[0].end, 22, 0.05);
  EXPECT_NEAR(result.fit.imu_faults[1].start, 60, 0.05);
  EXPECT_LT(errors_of(result, log.truth).attitude, 0.6);
}

TEST(DefaultRun, WidensSaturatedStretches) {
  Simulation log = simulate({.scenario = Scenario::kFlight, .duration = 90});
  double range = 0;
  for (const ImuSample& sample : log.imu.samples)
    range = std::max(range, 0.75 * sample.gyro.cwiseAbs().maxCoeff());
  for (ImuSample& sample : log.imu.samples)
    sample.gyro = sample.gyro.cwiseMin(range).cwiseMax(-range);
  const SmoothResult result = smooth_beside(log);
  EXPECT_TRUE(says(result.warnings, "saturated"));
  EXPECT_TRUE(rejected_times(result).empty());
  EXPECT_LT(errors_of(result, log.truth).ratios.maxCoeff(), 3);
}

TEST(DefaultRun, CalibratesScaleErrorsOnlyWhereThereAreSome) {
  Simulation log = simulate(any_mounting(Scenario::kFlight, 120, 8));
  const SmoothResult clean = smooth_beside(log);
  EXPECT_TRUE(clean.warnings.empty()) << clean.warnings.front();
  for (ImuSample& sample : log.imu.samples)
    sample.gyro = sample.gyro.cwiseProduct(Vector3d(1.03, 0.97, 1.02));
  const SmoothResult scaled = smooth_beside(log);
  EXPECT_TRUE(says(scaled.warnings, "gyro scale"));
  EXPECT_LT(errors_of(scaled, log.truth).attitude, 1);
  EXPECT_LT(errors_of(scaled, log.truth).ratios.maxCoeff(), 3);
}

TEST(DefaultRun, SuggestsALeverArmThatWasNotGiven) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 60, 9);
  setting.gnss.lever_arm = {0.5, 0, 0};
  const SmoothResult result = smooth_beside(simulate(setting));
  EXPECT_TRUE(says(result.warnings, "--lever-arm auto"));
  EXPECT_TRUE(result.calibration.lever_arm.isZero(0));
}

TEST(DefaultRun, FitsTheNoiseAndDoubtsFiguresThatAreFarOff) {
  const Simulation log = simulate(any_mounting(Scenario::kFlight, 120, 10));
  const ImuNoise fitted = smooth_beside(log).fit.noise;
  EXPECT_NEAR(fitted.gyro_noise.value_or(0), 1e-3, 4e-4);
  EXPECT_NEAR(fitted.accel_noise.value_or(0), 1e-2, 4e-3);
  SmoothOptions options = without_certificate();
  options.noise.accel_noise = 2e-4;
  const SmoothResult stated = smooth_beside(log, options);
  EXPECT_DOUBLE_EQ(stated.fit.noise.accel_noise.value_or(0), 2e-4);
  EXPECT_TRUE(says(stated.warnings, "--accel-noise"));
  EXPECT_TRUE(rejected_times(stated).empty());
}

TEST(DefaultRun, ALongRestIsFoundAndDeterminesNoHeading) {
  const SmoothResult result = smooth_beside(simulate(any_mounting(Scenario::kRest, 300, 11)));
  EXPECT_FALSE(result.heading_determined);
  EXPECT_FALSE(result.calibration.time_offset_sigma);
  double resting = 0;
  for (const Interval& rest : result.fit.rest) resting += rest.end - rest.start;
  EXPECT_GT(resting, 280);
  const std::vector<TrajectoryPoint>& points = result.trajectory.points;
  EXPECT_LT(
      log_map(points.front().state.rotation.transpose() * points.back().state.rotation).norm(),
      kDegree);
  EXPECT_GT(points[150].attitude_sigma.z(), 0.5);
}

TEST(DefaultRun, ManagesWithNoHeightsAndUnevenEpochs) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 120, 12);
  setting.gnss = {.rate = 7, .position_sigma = 0.3, .positions_only = true};
  Simulation log = simulate(setting);
  std::erase_if(log.gnss.fixes, [](const GnssFix& fix) {
    return std::sin(fix.time * fix.time) > 0.2 && fix.time < 119;
  });
  for (GnssFix& fix : log.gnss.fixes) {
    fix.position.z() = 0;
    fix.position_covariance(2, 2) = INFINITY;
  }
  const SmoothResult result = smooth_beside(log);
  EXPECT_TRUE(says(result.warnings, "No fix has a height"));
  const TruthErrors errors = errors_of(result, log.truth);
  EXPECT_LT(errors.attitude, 1.5);
  EXPECT_LT(errors.ratios.maxCoeff(), 3);
}

TEST(DefaultRun, RepairsStampsWithoutChangingTheAnswer) {
  Simulation log = simulate(any_mounting(Scenario::kDrive, 40, 13));
  const double clean = smooth_beside(log).certificate.cost;
  std::vector<ImuSample>& samples = log.imu.samples;
  std::swap(samples[100], samples[101]);
  samples[301].time = samples[300].time;
  const ImuSample twice = samples[500];
  samples.insert(samples.begin() + 500, twice);
  samples.insert(samples.begin() + 900, {.time = 3000});
  samples.insert(samples.begin() + 1900, {.time = 0.5});
  log.gnss.fixes.push_back(log.gnss.fixes.back());
  const SmoothResult result = smooth_beside(log);
  EXPECT_NEAR(result.certificate.cost, clean, 1e-3 * clean);
  for (const char* words : {"1 backward stamps", "2 rows whose stamps stray",
                            "1 samples with a repeated", "GNSS: 1 rows"}) {
    EXPECT_TRUE(says(result.warnings, words)) << words;
  }
}

TEST(DefaultRun, OutputAtTheImuRateIsContinuous) {
  const Simulation log = simulate(any_mounting(Scenario::kFlight, 140, 14));
  SmoothOptions options = without_certificate();
  options.resample.at_imu_rate = true;
  const SmoothResult result = smooth(log.imu, log.gnss, options);
  const std::vector<TrajectoryPoint>& points = result.resampled.points;
  EXPECT_NEAR(points.size(), log.imu.samples.size(), 3);
  double worst = 0;
  for (std::size_t k = 1; k < points.size(); ++k) {
    const Vector3d mean = (points[k].state.velocity + points[k - 1].state.velocity) / 2;
    worst = std::max(
        worst, (points[k].state.position - points[k - 1].state.position - 0.01 * mean).norm());
  }
  EXPECT_LT(worst, 2e-5);
}

}  // namespace
}  // namespace certinav
