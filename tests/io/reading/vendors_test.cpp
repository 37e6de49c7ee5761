// Tables in which the names alone would mislead. The values are made up.

#include "reading.h"
#include "samples.h"

namespace certinav::testing {
namespace {

const std::string kPvtHeader =
    "iTOW,year,month,day,hour,min,sec,nano,fixType,flags,numSV,lon,lat,height,hMSL,hAcc,vAcc,velN,"
    "velE,velD,sAcc";

std::string pvt_row(int step, int type = 3, int flags = 0x83) {
  return fmt::format(
      "{},2024,2,25,13,0,0,{},{},{},9,115000000,481000000,547000,500000,20,30,1000,2000,3000,100\n",
      46'818'000 + 200 * step, 200'000'000 * step - 900, type, flags);
}

TEST(UbloxTable, NanosecondsBelongToTheCalendarAlone) {
  std::string plain = kPvtHeader + "\n";
  std::string recorded = "%time,field." + replaced(kPvtHeader, ",", ",field.") + "\n";
  for (int step = 0; step < 5; ++step) {
    plain += pvt_row(step);
    recorded +=
        fmt::format("{},{}", 1'708'866'000'030'000'000 + 200'000'000LL * step, pvt_row(step));
  }
  GnssReadOptions in_ms;
  in_ms.table.time_unit = TimeUnit::kMilliseconds;
  for (const GnssLog& log : {gnss_from(plain), gnss_from(plain, in_ms)}) {
    EXPECT_DOUBLE_EQ(stamp_of(log.fixes.at(4), log.clock), 46818.8);
    EXPECT_EQ(log.clock.scale, TimeScale::kGps);
  }
  const GnssLog bag = gnss_from(recorded);
  EXPECT_NEAR(stamp_of(bag.fixes.at(4), bag.clock), 1708866000.83, 1e-6);
  const GnssLog calendar = gnss_from(plain, with_columns<GnssReadOptions>("tow="));
  EXPECT_NEAR(calendar.fixes.at(4).time, 0.8 - 9e-7, 1e-9);
}

TEST(UbloxTable, MeansWhatTheBinaryMessageMeans) {
  const std::pair<int, int> statuses[] = {{3, 0x83}, {3, 0x43}, {3, 0x03}, {3, 0},
                                          {4, 1},    {5, 1},    {2, 1}};
  std::string table = kPvtHeader + "\n", binary;
  int step = 0;
  for (const auto& [type, flags] : statuses) {
    table += pvt_row(step, type, flags);
    std::string payload = pvt_payload(step++);
    put_bytes(payload, 20, type | flags << 8, 2);
    binary += ubx_frame(payload);
  }
  for (const GnssLog& log : {gnss_from(table), gnss_from(binary)}) {
    std::vector<Quality> qualities;
    qualities.reserve(log.fixes.size());
    for (const GnssFix& fix : log.fixes) qualities.push_back(fix.quality);
    EXPECT_EQ(qualities, (std::vector{Quality::kRtkFixed, Quality::kRtkFloat,
                                      Quality::kDifferential, Quality::kSingle}));
    EXPECT_TRUE(says(log.warnings, "3 records skipped, with no fix"));
    EXPECT_TRUE(says(log.warnings, "1 record already fused"));
  }
  const GnssLog parsed = gnss_from(
      "i_tow,fix_type,gnssFixOk,carrSoln,lat,lon,height,h_acc\n"
      "1000,3,True,2,48.1,11.5,547000.0,20.0\n1200,3,False,0,48.1,11.5,547000.0,20.0\n");
  ASSERT_EQ(parsed.fixes.size(), 1U);
  EXPECT_EQ(parsed.fixes[0].quality, Quality::kRtkFixed);
  EXPECT_TRUE(is_near(parsed.fixes[0].position, 48.1, 11.5, 547));
}

TEST(UbloxTable, ReadsDigitsThatAreGroupedByPoints) {
  const GnssLog log =
      gnss_from("iTOW;lat;lon;height;hAcc\n46.818.000;481.000.000;115.000.000;547.000;20\n");
  EXPECT_TRUE(is_near(log.fixes.at(0).position, 48.1, 11.5, 547));
}

TEST(MavlinkTable, HasMillimetresAndDilutions) {
  const std::string header = "time_usec,fix_type,lat,lon,alt,eph,epv,vel,cog,satellites_visible";
  const GnssLog log =
      gnss_from(header +
                ",alt_ellipsoid,h_acc,v_acc,vel_acc\n"
                "1000000,8,481000000,115000000,500000,70,110,500,9000,9,547000,350,600,120\n"
                "1200000,3,481000000,115000000,500000,65535,65535,65535,65535,9,547000,0,0,0\n");
  const GnssFix& fix = log.fixes.at(0);
  EXPECT_TRUE(is_near(fix.position, 48.1, 11.5, 547));
  EXPECT_TRUE(is_near(sigmas_of(fix.position_covariance), 0.247, 0.247, 0.6, 1e-3));
  EXPECT_TRUE(is_near(fix.velocity.value(), 5, 0, 0));
  EXPECT_DOUBLE_EQ(fix.hdop, 0.7);
  EXPECT_EQ(fix.quality, Quality::kPpp);
  EXPECT_FALSE(log.fixes.at(1).velocity);
  EXPECT_EQ(log.fixes[1].hdop, 0);
  const GnssLog old = gnss_from(header + "\n1000000,3,481000000,115000000,500000,70,110,500,0,9\n");
  EXPECT_TRUE(old.fixes[0].position_covariance.isZero());
  EXPECT_TRUE(says(old.warnings, "sea level"));
}

TEST(Px4Table, FallsBackOnSeaLevelOnlyAfterItsLastRow) {
  std::string text =
      "timestamp,latitude_deg,longitude_deg,altitude_msl_m,altitude_ellipsoid_m,"
      "vel_n_m_s,vel_e_m_s,vel_d_m_s,vel_ned_valid,selected_rtcm_instance,fix_type\n";
  for (int row = 0; row < 300; ++row) text += fmt::format("{},0,0,0,0,0,0,0,0,0,0\n", 50'000 * row);
  text +=
      "20000000,48.1,11.5,500,HAE,1,2,3,1,0,3\n20050000,48.1,11.5,501,HAE,1,2,3,0,1,3\n"
      "20100000,48.1,11.5,502,HAE,1,2,3,1,1,8\n";
  const GnssLog log = gnss_from(replaced(text, "HAE", "0"));
  ASSERT_EQ(log.fixes.size(), 2U);
  EXPECT_DOUBLE_EQ(log.fixes[1].time, 20.05);
  EXPECT_EQ(log.fixes[1].position.z(), 501);
  EXPECT_TRUE(says(log.warnings, "sea level"));
  EXPECT_TRUE(log.fixes[0].velocity && !log.fixes[1].velocity);
  EXPECT_EQ(gnss_from(replaced(text, "HAE", "547")).fixes.at(1).position.z(), 547);
}

TEST(PhoneTable, ANegativeAccuracyIsInvalid) {
  const GnssLog phone = gnss_from(
      "time,altitude,altitudeAboveMeanSeaLevel,latitude,longitude,horizontalAccuracy,"
      "verticalAccuracy\n"
      "0,0,0,48.1,11.5,4,-1\n1,547,500,48.1,11.5,4,3\n2,547,500,48.1,11.5,-1,3\n");
  ASSERT_EQ(phone.fixes.size(), 2U);
  EXPECT_FALSE(has_height(phone.fixes[0]));
  EXPECT_EQ(phone.fixes[1].position.z(), 547);
  const GnssLog watch = gnss_from(
      "time,altitude,ellipsoidalAltitude,latitude,longitude,horizontalAccuracy,verticalAccuracy\n"
      "0,500,547,48.1,11.5,4,3\n");
  EXPECT_EQ(watch.fixes[0].position.z(), 547);
}

TEST(GoProTable, HoldsItsLockAndPrecisionFromRowToRow) {
  const GnssLog five = gnss_from(
      "cts,GPS (Lat.) [deg],GPS (Long.) [deg],GPS (Alt.) [m],GPS (2D speed) [m/s],fix,precision\n"
      "0,40,10,1,0,0,9999\n55,40,10,1,0,,\n110,48.1,11.5,9,0,2,420\n165,48.1,11.5,500,0,3,150\n"
      "220,48.1,11.5,501,0,,\n");
  ASSERT_EQ(five.fixes.size(), 3U);
  EXPECT_FALSE(has_height(five.fixes[0]));
  EXPECT_DOUBLE_EQ(five.fixes[2].time, 0.22);
  EXPECT_EQ(five.fixes[2].hdop, 1.5);
  const GnssLog nine = gnss_from(
      "cts,date,GPS (Lat.) [deg],GPS (Long.) [deg],GPS (Alt.) [m],GPS (days) [deg],GPS (secs) [s],"
      "GPS (DOP) [deg],GPS (fix) [deg],altitude system\n"
      "0,2024-02-25T13:00:01.4Z,40,10,1,8821,46801.4,99.99,0,MSLV\n"
      "100,2024-02-25T13:00:01.5Z,48.1,11.5,500,8821,46801.5,1.8,3,MSLV\n");
  ASSERT_EQ(nine.fixes.size(), 1U);
  EXPECT_EQ(stamp_of(nine.fixes[0], nine.clock), 1708866001.5);
  EXPECT_EQ(nine.fixes[0].hdop, 1.8);
  EXPECT_TRUE(says(nine.warnings, "sea level"));
}

TEST(GnssTable, KnowsKfGinsOnTheMeridianAndTheEquator) {
  EXPECT_TRUE(is_near(gnss_from("456300 51.5 -0.12 21 0.01 0.02 0.03\n").fixes[0].position, 51.5,
                      -0.12, 21));
  EXPECT_TRUE(is_near(gnss_from("456300 -0.2 -78.5 21 0.01 0.02 0.03\n").fixes[0].position, -0.2,
                      -78.5, 21));
  EXPECT_REFUSAL(gnss_from("456300 0.1 0.2 21 0.01 0.02 0.03\n"), "--gnss-columns");
}

TEST(GnssTable, ReadsASpreadsheetsDayNumbers) {
  // Day 45347 is 25 February 2024, and this runs into the next.
  const std::string text =
      "time,x,y,z\n45347.9999884259,1,2,3\n45348,1,2,3\n45348.0000115741,1,2,3\n";
  const GnssLog log = gnss_from(text);
  EXPECT_NEAR(stamp_of(log.fixes[0], log.clock), 1708905599, 1e-5);
  EXPECT_NEAR(stamp_of(log.fixes[2], log.clock), 1708905601, 1e-5);
  EXPECT_TRUE(says(log.warnings, "spreadsheet"));
  EXPECT_EQ(gnss_from("time,x,y,z\n45347.001,1,2,3\n45347.002,1,2,3\n").fixes[1].time, 45347.002);
}

TEST(Rtklib, ReadsABaselineWhoseRowsLackTheVelocitiesOfItsHeader) {
  const GnssLog log = gnss_from(
      "% GPST e-baseline(m) n-baseline(m) u-baseline(m) Q ns sde(m) sdn(m) sdu(m) sden(m) sdnu(m) "
      "sdue(m) age(s) ratio "
      "ve(m/s) vn(m/s) vu(m/s) sdve sdvn sdvu sdven sdvnu sdvue\n"
      "2303 10.0 1.0 2.0 3.0 1 9 0.1 0.2 0.3 0 0 0 0.0 9.0\n2303 11.0 4.0 5.0 6.0 1 9 0.1 0.2 0.3 "
      "0 0 0 0.0 9.0\n");
  EXPECT_TRUE(is_near(log.fixes.at(1).position, 4, 5, 6));
  EXPECT_FALSE(log.fixes[1].velocity);
}

}  // namespace
}  // namespace certinav::testing
