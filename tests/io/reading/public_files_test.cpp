// Files from real writers, against readings that were worked out apart from this code.

#include "reading.h"
#include "sensors/time_scales.h"
#include "support/shared_files.h"

namespace certinav::testing {
namespace {

double gps_time_of(const GnssFix& fix, const Clock& clock) {
  return stamp_of(fix, clock) + scale_difference(clock.epoch, clock.scale, TimeScale::kGps);
}

TEST(PublicFiles, GiveTheirKnownFixes) {
  SKIP_WITHOUT_SHARED("formats");
  struct Case {
    const char* name;
    std::size_t fixes;
    double first_stamp, latitude, longitude, height;  // the position is the last fix's
  };
  const Case cases[] = {
      {"rtklib_pos/car_rtk_llh_calendar_vel.pos", 531, 1689055472, 35.165369852, 136.881267245,
       41.4705},
      {"rtklib_pos/car_rtk_llh_weektow_5hz.pos", 978, 1689055470, 35.158912391, 136.882914061,
       41.2069},
      {"rtklib_pos/car_reference_zero_sigma.pos", 294, 1689055470, 35.158855690, 136.884799240,
       41.796},
      {"nmea/ublox_f9p_south_east.nmea", 29, 1555029596, -45.8775655, 170.500111667, 16.6},
      {"nmea/septentrio_polarx2_no_height.nmea", 5, 1332415377, 38.737317833, -9.140634, 0},
      {"nmea/mtk3301_cold_start.nmea", 4, 1219479276, 52.216363867, 6.8850781, 0},  // a 2D fix
      {"nmea/hemisphere_empty_fields.nmea", 21, 1536349250, 42.36372587, -71.032396678, -26.143},
      {"nmea/ublox_f9k_car.nmea", 104, 1581041657, 37.4263955, -122.0936475, -25.9},
      {"nmea/android_gnsslogger_wrapped.nmea", 48, 1699400577, 37.426482633, -122.173734483, 16},
      {"ubx/walk_rtk_with_raw.ubx", 84, 1756402239.75, 40.0966637, -105.1471362, 1580.285},
      {"ubx/mixed_ubx_nmea.ubx", 39, 1603452813, 53.4506629, -2.2403097, 79.492},
  };
  for (const auto& [name, fixes, first_stamp, latitude, longitude, height] : cases) {
    SCOPED_TRACE(name);
    const GnssLog log = read_gnss(shared_file("formats") / name);
    EXPECT_EQ(log.fixes.size(), fixes);
    EXPECT_EQ(stamp_of(log.fixes[0], log.clock), first_stamp);
    EXPECT_TRUE(is_near(log.fixes.back().position, latitude, longitude, height, 2e-9));
  }
}

TEST(PublicFiles, OneSolutionReadsAlikeInSixLayouts) {
  SKIP_WITHOUT_SHARED("formats/rtklib_pos");
  const auto read = [](const std::string& layout) {
    return read_gnss(shared_file("formats/rtklib_pos") / ("same_" + layout + ".pos"));
  };
  const GnssLog base = read("llh_gpst");
  for (const char* layout : {"ecef", "llh_dms", "llh_weektow", "llh_jst", "llh_utc"}) {
    SCOPED_TRACE(layout);
    const GnssLog log = read(layout);
    ASSERT_EQ(log.fixes.size(), 2U);
    for (std::size_t k = 0; k < 2; ++k) {
      const GnssFix& fix = log.fixes[k];
      const GnssFix& want = base.fixes[k];
      EXPECT_EQ(gps_time_of(fix, log.clock), gps_time_of(want, base.clock));
      EXPECT_LT((fix.position - want.position).head<2>().lpNorm<Eigen::Infinity>(), 2e-9);
      EXPECT_NEAR(fix.position.z(), want.position.z(), 1.5e-4);
      EXPECT_LT((fix.position_covariance - want.position_covariance).norm(), 3e-3);
      EXPECT_LT((fix.velocity.value_or(*want.velocity) - *want.velocity).norm(), 2e-5);
    }
  }
}

TEST(PublicFiles, GiveTheirKnownSamples) {
  SKIP_WITHOUT_SHARED("formats/xsens");
  const ImuLog legacy = read_imu(shared_file("formats/xsens/legacy_50hz.txt"));
  EXPECT_EQ(legacy.samples.size(), 953U);
  EXPECT_DOUBLE_EQ(legacy.samples.back().time, 952 / 50.0);
  EXPECT_TRUE(is_near(legacy.samples.back().gyro, -0.201842, -0.015377, 0.13159));
  ImuReadOptions options;
  options.rate = 100;
  const ImuLog recent = read_imu(shared_file("formats/xsens/mt2022_semicolon_empty.txt"), options);
  EXPECT_EQ(recent.samples.size(), 5U);
  EXPECT_TRUE(is_near(recent.samples.back().accel, 0.06184, -0.013683, 9.956912));
}

TEST(PublicFiles, GiveTheirAids) {
  SKIP_WITHOUT_SHARED("data/tokyo_rtk");
  const AidLog heading = read_heading(shared_file("formats/not_yet_read/heading_hdt.nmea"));
  EXPECT_EQ(heading.samples.size(), 12U);
  EXPECT_DOUBLE_EQ(heading.samples[0].value, 4 * kRadiansADegree);
  EXPECT_EQ(read_wheel(shared_file("data/comma2k19_example1/wheel.csv")).samples[0].value, 7.9319);
  EXPECT_EQ(read_barometer(shared_file("data/px4_glitch/baro.csv")).samples[0].value, 1816.0035);
  // 102496 Pa, at about 12 Pa a metre from 101325.
  EXPECT_NEAR(read_barometer(shared_file("data/tokyo_rtk/baro.csv")).samples[0].value, -97, 0.5);
  EXPECT_REFUSAL(read_gnss(shared_file("formats/not_yet_read/septentrio.sbf")), "Septentrio");
}

TEST(PublicFiles, KeepTheirNanoseconds) {
  SKIP_WITHOUT_SHARED("data/euroc_MH_04_difficult");
  const ImuLog exact = read_imu(shared_file("data/euroc_MH_04_difficult/imu0/data.csv"));
  EXPECT_EQ(exact.clock.epoch, 1403638127);
  EXPECT_EQ(exact.samples[0].time, 0.270096896);
  EXPECT_EQ(read_imu(shared_file("data/euroc_MH_01_easy/imu0/data.csv")).samples[0].time, 0.75856);
}

}  // namespace
}  // namespace certinav::testing
