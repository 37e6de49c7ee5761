// What real receivers do, at several lengths, places and sizes.
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "certinav/smoothing/saved_certificate.h"
#include "support/scratch_folder.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

SimulateOptions drive_at_25_hz(double duration, unsigned seed) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, duration, seed);
  setting.imu.rate = 25;
  return setting;
}

/// The mean position error, of a result that is trusted and that its sigmas cover.
double covered_error(const SmoothResult& result, const Simulation& log) {
  const TruthErrors errors = errors_of(result, log.truth);
  EXPECT_TRUE(result.fit.fits);
  EXPECT_LT(errors.ratios.maxCoeff(), 4) << errors.ratios.transpose();
  return errors.position;
}

double rejected_share(const SmoothResult& result) {
  return static_cast<double>(std::ranges::count_if(result.fit.fixes, &FixResidual::rejected)) /
         static_cast<double>(result.fit.fixes.size());
}

TEST(ReceiverFaults, AFrozenPositionIsSetAside) {
  unsigned seed = 0;
  for (const Interval frozen : {Interval{40, 45}, {30, 60}, {70, 120}, {115, 200}}) {
    SCOPED_TRACE(frozen.start);
    SimulateOptions setting = drive_at_25_hz(140, ++seed);
    setting.gnss = {.rate = seed % 2 == 0 ? 5.0 : 1.0,
                    .position_sigma = seed <= 2 ? 0.05 : 1.5,
                    .positions_only = seed % 3 == 0,
                    .frozen = {frozen}};
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log);
    EXPECT_LT(covered_error(result, log), 4);
    EXPECT_TRUE(says(result.warnings, "frozen"));
    EXPECT_NEAR(rejected_share(result), (std::min(frozen.end, 140.0) - frozen.start) / 140, 0.015);
  }
}

TEST(ReceiverFaults, ALastKnownPlaceIsSetAside) {
  unsigned seed = 10;
  for (const double stale : {0.5, 4.0, 25.0}) {
    SCOPED_TRACE(stale);
    SimulateOptions setting = drive_at_25_hz(100, ++seed);
    setting.origin = {47, 8, 400};
    setting.gnss = {.position_sigma = 1, .positions_only = seed % 2 == 0, .last_known = stale};
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log);
    EXPECT_LT(covered_error(result, log), 5);
    EXPECT_TRUE(result.fit.fixes.front().rejected);
  }
}

TEST(ReceiverFaults, RoundedCoordinatesAreKept) {
  unsigned seed = 20;
  for (const double step : {1e-6, 1e-5, 1.0 / 60000, 1e-4}) {
    SCOPED_TRACE(step);
    SimulateOptions setting = drive_at_25_hz(100, ++seed);
    setting.origin = {-33, 151, 30};
    setting.gnss = {.rate = 5, .position_sigma = 0.02, .positions_only = true, .rounding = step};
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log);
    EXPECT_LT(errors_of(result, log.truth).position, 0.4 * 111e3 * step);
    EXPECT_LT(rejected_share(result), 0.02);
  }
}

TEST(ReceiverFaults, FloatSolutionsDoNotMoveTheFixedOnes) {
  unsigned seed = 30;
  for (const bool flagged : {true, false}) {
    for (const auto& [sigma, floating] :
         {std::pair{0.3, Interval{30, 50}}, {1.0, {60, 100}}, {8.0, {20, 45}}}) {
      SCOPED_TRACE(std::to_string(sigma) + (flagged ? " flagged" : ""));
      SimulateOptions setting = drive_at_25_hz(140, ++seed);
      setting.gnss = {.rate = 5,
                      .position_sigma = 0.01,
                      .positions_only = true,
                      .floating = {floating},
                      .float_sigma = sigma,
                      .float_flagged = flagged};
      Simulation log = simulate(setting);
      // As in a city, where the largest errors are far beyond their stated sigma.
      for (GnssFix& fix : log.gnss.fixes)
        fix.position_covariance = fix.position_covariance.cwiseMin(1);
      const SmoothResult result = smooth_beside(log);
      EXPECT_LT(covered_error(result, log), 0.2 * sigma);
      for (std::size_t k = 0; k < log.truth.points.size(); ++k) {
        const TrajectoryPoint& truth = log.truth.points[k];
        if (truth.time > floating.start - 1 && truth.time < floating.end + 1) continue;
        ASSERT_LT((result.resampled.points[k].state.position - truth.state.position).norm(), 0.05)
            << truth.time;
      }
    }
  }
}

TEST(ReceiverFaults, ASmoothGlitchIsNotLaidToTheImu) {
  unsigned seed = 70;
  for (const auto [start, length, size] :
       {std::array{60.0, 30.0, 60.0}, {40.0, 20.0, 25.0}, {90.0, 40.0, 100.0}}) {
    SCOPED_TRACE(start);
    SimulateOptions setting = drive_at_25_hz(170, ++seed);
    setting.gnss = {.rate = 5, .position_sigma = 0.5, .positions_only = seed % 3 == 0};
    Simulation log = simulate(setting);
    const Eigen::Vector3d way = Draws(seed).normal().normalized();
    for (GnssFix& fix : log.gnss.fixes) {
      const double phase = std::numbers::pi * std::clamp((fix.time - start) / length, 0.0, 1.0);
      fix.position += size * std::pow(std::sin(phase), 2) * way;
      if (fix.velocity)
        *fix.velocity += size * std::numbers::pi / length * std::sin(2 * phase) * way;
    }
    const SmoothResult result = smooth_beside(log);
    // Following the fixes would make the mean error this large.
    const double followed = size / 2 * length / setting.duration;
    const TruthErrors errors = errors_of(result, log.truth);
    EXPECT_LT(errors.position, 0.4 * followed);
    EXPECT_LT(errors.ratios.maxCoeff(), 4);
    EXPECT_GT(rejected_share(result), 0.4 * length / setting.duration);
  }
}

TEST(ReceiverFaults, ALoneWrongFixAmongFloatsDoesNotDecideTheTrack) {
  for (unsigned seed = 81; seed <= 83; ++seed) {
    SCOPED_TRACE(seed);
    SimulateOptions setting = drive_at_25_hz(140, seed);
    setting.gnss = {.rate = 5,
                    .position_sigma = 0.01,
                    .positions_only = true,
                    .floating = {{50, 70}, {70.3, 90}},
                    .float_sigma = 2};
    Simulation log = simulate(setting);
    for (GnssFix& fix : log.gnss.fixes) {
      if (fix.time > 69.9 && fix.time < 70.3) fix.position += Eigen::Vector3d(0.3, -0.3, 0.6);
    }
    covered_error(smooth_beside(log), log);
  }
}

TEST(Shocks, AGlitchInTheSamplesIsLaidToTheImu) {
  for (unsigned seed = 91; seed <= 93; ++seed) {
    SCOPED_TRACE(seed);
    SimulateOptions setting = drive_at_25_hz(100, seed);
    Simulation log = simulate(setting);
    ImuSample& sample = log.imu.samples[500 * (seed - 90) + 12];
    (seed % 2 == 0 ? sample.gyro : sample.accel)[seed % 3] += seed % 2 == 0 ? 4 : 60;
    const SmoothResult result = smooth_beside(log);
    EXPECT_LT(covered_error(result, log), 0.1);
    EXPECT_EQ(rejected_share(result), 0);
  }
}

TEST(ReceiverFaults, LateAndScaledVelocitiesAreEstimatedWithTheirSigmas) {
  unsigned seed = 40;
  for (const auto [lag, scale] : {std::array{0.1, 1.01}, {0.25, 0.99}, {0.6, 0.97}}) {
    SCOPED_TRACE(lag);
    SimulateOptions setting = drive_at_25_hz(120, ++seed);
    setting.gnss = {.rate = seed % 2 == 0 ? 1.0 : 10.0,
                    .position_sigma = 0.1,
                    .velocity_sigma = 0.03,
                    .velocity_lag = lag,
                    .velocity_scale = scale};
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log);
    EXPECT_LT(covered_error(result, log), 0.15);
    const EstimatedConstant late = constant_named(result, "velocity_lag");
    const EstimatedConstant error = constant_named(result, "velocity_scale_error");
    EXPECT_NEAR(late.value[0], lag, 4 * late.sigma[0]);
    EXPECT_NEAR(error.value[0], scale - 1, 4 * error.sigma[0]);
  }
}

TEST(ReceiverFaults, ACreepIsNotRest) {
  unsigned seed = 50;
  for (const auto [speed, sigma, duration] :
       {std::array{0.01, 0.02, 100.0}, {0.003, 0.02, 150.0}, {0.2, 3.0, 150.0}}) {
    SCOPED_TRACE(speed);
    SimulateOptions setting = drive_at_25_hz(duration, ++seed);
    setting.scenario = Scenario::kRest;
    setting.creep = speed;
    setting.gnss = {.position_sigma = sigma, .positions_only = true};
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log);
    EXPECT_TRUE(result.fit.rest.empty());
    EXPECT_LT(errors_of(result, log.truth).position, 1.3 * sigma);
  }
}

TEST(Sigmas, AreHonestForWhiteErrorsSlowErrorsAndBoth) {
  constexpr unsigned kLogs = 8;
  for (const double slow_share : {0.0, 0.5, 1.0}) {
    SCOPED_TRACE(slow_share);
    Eigen::Vector3d ratios = Eigen::Vector3d::Zero();
    for (unsigned seed = 1; seed <= kLogs; ++seed) {
      SimulateOptions setting = drive_at_25_hz(150, 60 + seed);
      setting.gnss = {.rate = seed % 4 < 2 ? 1.0 : 5.0,
                      .position_sigma = 1.5,
                      .positions_only = seed % 2 == 0,
                      .correlation_time = 40,
                      .slow_share = slow_share};
      const Simulation log = simulate(setting);
      ratios += errors_of(smooth_beside(log), log.truth).ratios / kLogs;
    }
    expect_honest(ratios);
  }
}

TEST(Sigmas, ChangeSmoothlyWithTheStatedOnes) {
  SimulateOptions setting = drive_at_25_hz(60, 70);
  setting.gnss = {.position_sigma = 0.5, .positions_only = true};
  Simulation log = simulate(setting);
  double before = 0;
  for (int step = 0; step < 32; ++step) {
    const double sigma = smooth_beside(log).trajectory.points[30].position_sigma.x();
    if (step > 0) {
      EXPECT_NEAR(sigma / before, 1.1, 0.15) << step;
    }
    before = sigma;
    for (GnssFix& fix : log.gnss.fixes) fix.position_covariance *= 1.04 * 1.04;
  }
  EXPECT_GT(before, 1.4);
}

TEST(Sessions, AreSplitAtALongGapInBothLogsAndProvenApart) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 160, 80);
  setting.imu.gaps = setting.gnss.outages = {{40, 120}};
  const Simulation log = simulate(setting);
  const ScratchFolder folder;
  const SmoothOptions options{.certificate = {.save = folder / "proof.jsonl"},
                              .resample = {.times = {10, 80, 10, 130}}};
  const SmoothResult result = smooth(log.imu, log.gnss, options);
  ASSERT_EQ(result.sessions.size(), 2);
  EXPECT_EQ(result.sessions[0].end, 40);
  EXPECT_EQ(result.sessions[1].start, 120);
  EXPECT_EQ(result.trajectory.points.size(), 82);
  EXPECT_EQ(result.resampled.points.size(), 3);
  EXPECT_TRUE(says(result.warnings, "1 of 4 output times"));
  const Certificate checked = verify_certificate(options.certificate.save);
  EXPECT_EQ(checked.status, Status::kCertified);
  EXPECT_NEAR(checked.cost, result.certificate.cost, 1e-9);
}

TEST(Extend, GivesRowsBeyondTheFixesAndElseAWarning) {
  SimulateOptions setting = drive_at_25_hz(100, 90);
  setting.gnss.outages = {{-1, 10}, {70, 101}};
  const Simulation log = simulate(setting);
  EXPECT_TRUE(says(smooth_beside(log).warnings, "10 s before the first fix and ends 30 s after"));
  SmoothOptions options{.calibration = {.time_offset = 0}, .extend = true};
  const SmoothResult result = smooth_beside(log, options);
  EXPECT_EQ(result.trajectory.points.size(), 101);
  EXPECT_EQ(result.certificate.status, Status::kCertified);
  EXPECT_LT(covered_error(result, log), 5);
}

TEST(GnssSigma, SaysWhenItHasNoEffect) {
  SmoothOptions options = without_certificate();
  options.gnss_sigma = 2;
  EXPECT_TRUE(says(smooth_beside(simulate({.duration = 15}), options).warnings,
                   "--gnss-sigma has no effect"));
}

}  // namespace
}  // namespace certinav
