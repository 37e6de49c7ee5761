#include "checks/mistakes.h"

#include <Eigen/Geometry>
#include <functional>
#include <random>

#include "certinav/io/read.h"
#include "certinav/simulation/simulate.h"
#include "certinav/smoothing/smooth.h"
#include "sensors/constants.h"
#include "sensors/time_scales.h"
#include "support/messages.h"
#include "support/shared_files.h"

namespace certinav::testing {
namespace {

constexpr std::int64_t kDate = 1'708'866'000;  // 46800 s into its day, and into its GPS week

// A simulated drive, to be spoiled and then checked.
class Mistakes : public ::testing::Test {
 protected:
  Mistakes() { start({}); }

  void start(const std::function<void(SimulateOptions&)>& change) {
    SimulateOptions simulation;
    simulation.imu.mounting = Eigen::AngleAxisd(2, Eigen::Vector3d(1, 2, 2) / 3).toRotationMatrix();
    simulation.imu.bias << 0.02, -0.03, 0.01, 0.1, -0.1, 0.1;
    if (change) change(simulation);
    good = simulate(simulation);
    imu = good.imu;
    gnss = good.gnss;
    warnings.clear();
  }

  void start_at(const Eigen::Vector3d& origin, bool positions_only = false) {
    start([&](SimulateOptions& simulation) {
      simulation.origin = origin;
      simulation.gnss.positions_only = positions_only;
    });
  }

  void scale(const Eigen::Vector3d& gyro, const Eigen::Vector3d& accel) {
    for (ImuSample& sample : imu.samples) {
      sample.gyro = sample.gyro.cwiseProduct(gyro);
      sample.accel = sample.accel.cwiseProduct(accel);
    }
  }

  void scale(double gyro, double accel) {
    scale(Eigen::Vector3d::Constant(gyro), Eigen::Vector3d::Constant(accel));
  }

  void swap_positions() {
    for (GnssFix& fix : gnss.fixes) std::swap(fix.position.x(), fix.position.y());
  }

  double check() { return mend_mistakes(imu, gnss, options, warnings).offset; }

  // Checks, and expects a warning and the good logs back.
  void expect_mended(const std::string& part, double seconds = 0) {
    EXPECT_EQ(check(), seconds);
    EXPECT_TRUE(says(warnings, part));
    const ImuSample& want = good.imu.samples[1000];
    EXPECT_NEAR(imu.samples[1000].time, want.time, 1e-9);
    EXPECT_TRUE(imu.samples[1000].gyro.isApprox(want.gyro, 1e-9));
    EXPECT_TRUE(imu.samples[1000].accel.isApprox(want.accel, 1e-9));
    const GnssFix& fix = good.gnss.fixes[10];
    EXPECT_NEAR(gnss.fixes[10].time, fix.time, 1e-9);
    EXPECT_EQ(gnss.fixes[10].position, fix.position);
    EXPECT_TRUE(gnss.fixes[10].velocity.value().isApprox(fix.velocity.value()));
  }

  Simulation good;
  ImuLog imu;
  GnssLog gnss;
  SmoothOptions options;
  std::vector<std::string> warnings;
};

TEST_F(Mistakes, DegreesASecond) {
  scale(1 / kDegree, 1);
  expect_mended("--gyro-unit deg/s");
}

TEST_F(Mistakes, AGivenUnitIsDoubtedButKept) {
  scale(1 / kDegree, 1);
  imu.gyro_unit_given = true;
  const Eigen::Vector3d given = imu.samples[0].gyro;
  check();
  EXPECT_TRUE(says(warnings, "--gyro-unit"));
  EXPECT_EQ(imu.samples[0].gyro, given);
}

TEST_F(Mistakes, DegreesConvertedTwice) {
  scale(kDegree, 1);
  EXPECT_REFUSAL(check(), "--gyro-unit rad/s");
}

TEST_F(Mistakes, AccelerationInG) {
  scale(1, 1 / kStandardGravity);
  expect_mended("--accel-unit g");
  scale(1, kStandardGravity);
  EXPECT_REFUSAL(check(), "--accel-unit m/s2");
}

TEST_F(Mistakes, IncrementsTakenForRates) {
  scale(0.01, 0.01);
  expect_mended("--imu-increments");
  EXPECT_EQ(imu.sampling, Sampling::kIntervalMean);
}

TEST_F(Mistakes, MillisecondsAndNanoseconds) {
  for (ImuSample& sample : imu.samples) sample.time *= 1e9;
  for (GnssFix& fix : gnss.fixes) fix.time *= 1e3;
  expect_mended("--imu-time-unit ns");
  EXPECT_TRUE(says(warnings, "--gnss-time-unit ms"));
}

TEST_F(Mistakes, LeapSecondsAndHours) {
  for (const int seconds : {18, -18, 3600, -19800, 7218}) {
    start({});
    gnss.clock.epoch = kDate;
    imu.clock.epoch = kDate - seconds;
    expect_mended("--time-offset=" + std::to_string(seconds), seconds);
  }
}

TEST_F(Mistakes, SeveralAtOnce) {
  scale(1 / kDegree, 1 / kStandardGravity);
  imu.clock.epoch = -18;
  expect_mended("deg/s", 18);
}

TEST_F(Mistakes, StatedScalesAndCountsAreMatchedEvenWhenPlain) {
  options.plain = true;
  const std::pair<Clock, const char*> cases[] = {
      {{kDate + 18, TimeScale::kGps}, "GPS time to UTC"},
      {{46800 + 18, TimeScale::kUnknown}, "seconds of the GPS week"},
      {{kDate - kGpsEpoch + 18, TimeScale::kGps}, "GPS epoch"},
      {{kDate - 1024 * kSecondsPerWeek, TimeScale::kUtc}, "rollover"}};
  for (const auto& [clock, part] : cases) {
    start({});
    gnss.clock = {kDate, TimeScale::kUtc};
    imu.clock = clock;
    expect_mended(part);
    EXPECT_EQ(imu.clock.epoch, kDate);
  }
}

TEST_F(Mistakes, AnyOtherOffsetIsFoundByTheMotion) {
  imu.clock.epoch = 7;
  EXPECT_NEAR(check(), -7, 0.15);
  start({});
  imu.clock.epoch = 5000;
  EXPECT_REFUSAL(check(), "do not overlap");
  EXPECT_REFUSAL(check(), "--time-offset=-5000.0");
}

TEST_F(Mistakes, AMirroredAxis) {
  scale({1, 1, -1}, {1, 1, -1});
  EXPECT_REFUSAL(check(), "left-handed; give --imu-columns gy=-gy,ay=-ay");
  scale({1, -1, 1}, {1, -1, 1});
  check();
  EXPECT_TRUE(warnings.empty());
  scale({1, 1, -1}, {1, 1, 1});
  EXPECT_REFUSAL(check(), "gz=-gz");
}

TEST_F(Mistakes, GravityFlipped) {
  scale(1, -1);
  EXPECT_REFUSAL(check(), "ax=-ax,ay=-ay,az=-az");
}

TEST_F(Mistakes, GravityRemoved) {
  for (const Scenario scenario : {Scenario::kDrive, Scenario::kFlight, Scenario::kRest}) {
    start([&](SimulateOptions& simulation) {
      simulation.scenario = scenario;
      simulation.gravity = 1e-6;
    });
    EXPECT_REFUSAL(check(), "gravity seems to have been removed");
  }
}

TEST_F(Mistakes, LatitudeAndLongitudeSwapped) {
  start_at({40, -105, 0});
  swap_positions();
  expect_mended("a latitude of -10");
  start_at({48, 11, 0});
  swap_positions();
  expect_mended("by the velocities, latitude and longitude are swapped");
  start_at({48, 11, 0}, true);
  swap_positions();
  EXPECT_REFUSAL(check(), "lat=lon,lon=lat");
}

TEST_F(Mistakes, NorthEastDown) {
  const auto turn = [](Eigen::Vector3d& v) { v = Eigen::Vector3d(v.y(), v.x(), -v.z()); };
  start([](SimulateOptions& simulation) { simulation.scenario = Scenario::kFlight; });
  for (GnssFix& fix : gnss.fixes) turn(fix.velocity.value());
  expect_mended("z down");
  for (GnssFix& fix : gnss.fixes) turn(fix.position), turn(fix.velocity.value());
  EXPECT_REFUSAL(check(), "--gnss-frame ned");
}

TEST_F(Mistakes, SigmasOfZero) {
  start([](SimulateOptions& simulation) { simulation.duration = 10; });
  for (GnssFix& fix : gnss.fixes) fix.position_covariance.setZero();
  options.certificate.enabled = false;
  EXPECT_TRUE(says(smooth(imu, gnss, options).warnings, "--gnss-sigma"));
}

TEST_F(Mistakes, PlainMendsNothing) {
  options.plain = true;
  imu.clock.epoch = 18;
  EXPECT_EQ(check(), 0);
  EXPECT_TRUE(says(warnings, "--time-offset=-18"));
  scale(1, 1 / kStandardGravity);
  EXPECT_REFUSAL(check(), "--plain mends nothing, so give --accel-unit g");
}

TEST_F(Mistakes, UnusableLogs) {
  gnss.fixes.resize(1);
  EXPECT_REFUSAL(check(), "single fix");
  imu.samples[5].gyro.x() = NAN;
  EXPECT_REFUSAL(check(), "sample 6, at 0.050 s, holds NaN");
  start({});
  for (ImuSample& sample : imu.samples) sample.time = 1.4e9;
  EXPECT_REFUSAL(check(), "stands still");
}

TEST_F(Mistakes, NoneIsFoundInAGoodSimulatedLog) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    const auto any = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
    start([&](SimulateOptions& simulation) {
      simulation.seed = seed;
      simulation.scenario = static_cast<Scenario>(seed % 5);
      simulation.duration = seed % 3 == 0 ? 10 : 40;
      simulation.imu.mounting =
          Eigen::Quaterniond{any(), any(), any(), any()}.normalized().toRotationMatrix();
      for (int k = 0; k < 6; ++k) simulation.imu.bias[k] = 0.2 * any();
      simulation.imu.time_offset = 0.4 * any();
      if (seed % 7 == 0) simulation.imu.noise.gyro_noise = 0.2;
      simulation.gnss.position_sigma = std::pow(10, any()) / 3;
      simulation.gnss.positions_only = seed % 2 == 0;
      simulation.gnss.lever_arm = {any(), any(), any()};
      simulation.gnss.outliers = static_cast<int>(seed % 4);
      if (seed % 4 < 2) simulation.origin = {60 * any(), 120 * any(), 100};
    });
    EXPECT_EQ(check(), 0) << seed;
    EXPECT_EQ(warnings, std::vector<std::string>()) << seed;
  }
}

TEST_F(Mistakes, NoneIsFoundInARecording) {
  SKIP_WITHOUT_SHARED("data");
  const std::array<const char*, 3> recordings[] = {
      {"rtkexplorer_drive", "imu.csv", "gnss.pos"},
      {"rtkexplorer_walk", "imu.csv", "gnss.pos"},
      {"kitti_gtsam", "KittiEquivBiasedImu.txt", "KittiGps_converted.txt"},
      {"ardupilot_plane", "IMU.csv", "GPS.csv"},
      {"comma2k19_example1", "imu.csv", "gnss_ublox.csv"}};
  for (const auto& [folder, imu_name, gnss_name] : recordings) {
    imu = read_imu(shared_file("data") / folder / imu_name);
    gnss = read_gnss(shared_file("data") / folder / gnss_name);
    gnss.warnings.clear();  // the reader's, such as of heights above sea level
    EXPECT_EQ(check(), 0) << folder;
    EXPECT_EQ(warnings, std::vector<std::string>()) << folder;
  }
}

}  // namespace
}  // namespace certinav::testing
