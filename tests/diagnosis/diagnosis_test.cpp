// Mistakes in logs with an ordinary receiver's fixes, which only the trial fits can name.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "sensors/constants.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

SimulateOptions ordinary_drive(unsigned seed) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 80, seed);
  setting.imu.rate = 25;
  setting.origin = {47, 8, 400};
  setting.gnss = {.position_sigma = 1.5, .velocity_sigma = 0.1};
  return setting;
}

Simulation scaled(Simulation log, double gyro, double accel) {
  for (ImuSample& sample : log.imu.samples) {
    sample.gyro *= gyro;
    sample.accel *= accel;
  }
  return log;
}

/// The first doubt, of a result that must be doubted in every way.
std::string first_doubt(const Simulation& log) {
  const SmoothResult result = smooth_beside(log);
  EXPECT_FALSE(result.fit.fits);
  EXPECT_FALSE(result.heading_determined);
  return result.fit.doubts.empty() ? "" : result.fit.doubts.front();
}

double number_after(const std::string& text, const std::string& words) {
  const std::size_t place = text.find(words);
  return place == std::string::npos ? NAN : std::stod(text.substr(place + words.size()));
}

SmoothResult expect_right(const Simulation& log,
                          const SmoothOptions& options = without_certificate()) {
  SmoothResult result = smooth_beside(log, options);
  EXPECT_EQ(result.fit.doubts, std::vector<std::string>());
  EXPECT_TRUE(result.heading_determined);
  EXPECT_LT(errors_of(result, log.truth).ratios.maxCoeff(), 5);
  return result;
}

TEST(Diagnosis, CorrectsUnitsThatHaveOneClearCorrection) {
  const Simulation log = scaled(simulate(ordinary_drive(1)), 1 / kDegree, 1000 / kStandardGravity);
  const SmoothResult result = expect_right(log);
  EXPECT_TRUE(says(result.warnings, "deg/s"));
  EXPECT_TRUE(says(result.warnings, "in mg"));
}

TEST(Diagnosis, NeverOverridesAUnitThatWasGiven) {
  Simulation log = scaled(simulate(ordinary_drive(2)), 1 / kDegree, 1);
  log.imu.gyro_unit_given = true;
  EXPECT_TRUE(says({first_doubt(log)}, "deg/s"));

  log = simulate(ordinary_drive(2));
  for (GnssFix& fix : log.gnss.fixes) fix.time *= 1000;
  EXPECT_TRUE(says(expect_right(log).warnings, "the times are in ms"));
  log.gnss.layout.time_unit_given = true;
  try {
    EXPECT_FALSE(says(smooth_beside(log).warnings, "the times are in ms"));
  } catch (const InputError& error) {
    EXPECT_FALSE(says({error.what()}, "the times are in ms"));
  }
}

TEST(Diagnosis, CorrectsCoordinatesInRadiansOrInMinutes) {
  const Simulation log = simulate(ordinary_drive(3));
  Simulation radians = log, minutes = log;
  for (GnssFix& fix : radians.gnss.fixes) fix.position.head<2>() *= kDegree;
  for (GnssFix& fix : minutes.gnss.fixes) {
    for (double& angle : fix.position.head<2>())
      angle = 100 * std::trunc(angle) + 60 * std::fmod(angle, 1);
  }
  EXPECT_TRUE(says(expect_right(radians).warnings, "radians"));
  EXPECT_TRUE(says(expect_right(minutes).warnings, "degrees and minutes"));
}

TEST(Diagnosis, NamesDegreesThatWereGivenAsMetres) {
  Simulation log = simulate(ordinary_drive(4));
  log.gnss.geodetic = false;
  EXPECT_TRUE(says({first_doubt(log)}, "latitude and longitude in degrees"));
}

TEST(Diagnosis, ItsAdviceOnAScaleGivesTheRightAnswer) {
  const Simulation log = scaled(simulate(ordinary_drive(5)), 0.6, 1);
  SmoothOptions options = without_certificate();
  options.calibration.gyro_scale = number_after(first_doubt(log), "--gyro-scale ");
  EXPECT_NEAR(options.calibration.gyro_scale.value_or(0) * 0.6, 1, 0.03);
  expect_right(log, options);
}

TEST(Diagnosis, ItsAdviceOnAClocksRateGivesTheRightAnswer) {
  Simulation log = simulate(ordinary_drive(6));
  for (ImuSample& sample : log.imu.samples) sample.time *= 1.04;
  SmoothOptions options = without_certificate();
  options.calibration.clock_scale = number_after(first_doubt(log), "--clock-scale ");
  EXPECT_NEAR(options.calibration.clock_scale.value_or(0) * 1.04, 1, 1e-3);
  expect_right(log, options);
}

TEST(Diagnosis, DoubtsADeadSensorAndAnotherRunsLog) {
  Simulation log = simulate(ordinary_drive(7));
  EXPECT_TRUE(says({first_doubt(scaled(log, 0, 1))}, "gyro is constant"));
  Simulation stuck = log;
  for (ImuSample& sample : stuck.imu.samples) sample.gyro.y() = 0.25;
  EXPECT_TRUE(says({first_doubt(stuck)}, "y axis is stuck at 0.25"));
  log.imu = simulate(ordinary_drive(8)).imu;
  EXPECT_FALSE(first_doubt(log).empty());
}

TEST(Diagnosis, BlamesNoSoundImuForFixesThatGoAstrayAtAnEnd) {
  for (const bool at_start : {true, false}) {
    SCOPED_TRACE(at_start);
    Simulation log = simulate(ordinary_drive(11));
    for (GnssFix& fix : log.gnss.fixes) {
      if (at_start ? fix.time < 8 : fix.time > 72)
        fix.position.x() += 1e-3 * std::cos(2 * fix.time);
    }
    expect_right(log);
  }
}

TEST(Diagnosis, BlamesNoSoundImuWhenTheFitLetsGoOfAnEnd) {
  constexpr std::size_t kMoved = 8;
  constexpr double kMove = 1.4e-4;  // degrees; too little for the screening of impossible fixes
  for (const bool at_start : {true, false}) {
    SCOPED_TRACE(at_start);
    Simulation log = simulate(ordinary_drive(11));
    const std::size_t first = at_start ? 0 : log.gnss.fixes.size() - kMoved;
    for (std::size_t k = first; k < first + kMoved; ++k)
      log.gnss.fixes[k].position.x() += k % 2 == 0 ? kMove : -kMove;
    const std::vector<FixResidual> fixes = expect_right(log).fit.fixes;
    ASSERT_EQ(fixes.size(), log.gnss.fixes.size());
    for (std::size_t k = first; k < first + kMoved; ++k)
      EXPECT_TRUE(fixes[k].reason.starts_with("its ")) << k << ": " << fixes[k].reason;
  }
}

TEST(Diagnosis, LeavesOutVelocitiesWhoseBearingIsAlwaysZero) {
  Simulation log = simulate(ordinary_drive(9));
  for (GnssFix& fix : log.gnss.fixes)
    fix.velocity = Eigen::Vector3d(0, fix.velocity.value_or(Eigen::Vector3d::Zero()).norm(), 0);
  EXPECT_TRUE(says(expect_right(log).warnings, "bearing is always zero"));
}

TEST(Diagnosis, SeesNoSaturationInRoundedReadings) {
  Simulation log = simulate(ordinary_drive(10));
  for (ImuSample& sample : log.imu.samples) sample.gyro = (100 * sample.gyro).array().round() / 100;
  EXPECT_FALSE(says(smooth_beside(log).warnings, "saturat"));
}

}  // namespace
}  // namespace certinav
