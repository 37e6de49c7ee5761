#include <cmath>

#include "reading.h"
#include "samples.h"

namespace certinav::testing {
namespace {

TEST(GnssTable, ReadsTheNativeColumns) {
  const GnssLog log = gnss_from(kGnssSample);
  EXPECT_TRUE(log.geodetic);
  EXPECT_EQ(log.fixes[1].time, 11);
  EXPECT_TRUE(is_near(log.fixes[1].position, 48.2, 11.6, 501, 0));
  EXPECT_TRUE(is_near(sigmas_of(log.fixes[1].position_covariance), 1, 2, 3));
  EXPECT_TRUE(is_near(log.fixes[1].velocity.value(), 4, 5, 6));
  EXPECT_TRUE(is_near(sigmas_of(log.fixes[1].velocity_covariance), 0.1, 0.2, 0.3));
  EXPECT_REFUSAL(gnss_from("time,x,y,z,sx,sy,sz\n0,1,2,3,1,-1,1\n"), "a sigma of zero or more");
  EXPECT_REFUSAL(gnss_from("time,x,y,z\n0,1,2,nan\n"), "NaN");
}

TEST(GnssTable, TurnsNorthEastDownByNameOrOption) {
  const std::string row = "\n0,1,2,3,4,5,6,7,8,9\n";
  GnssReadOptions options;
  options.frame = GnssFrame::kNorthEastDown;
  for (const GnssLog& log : {gnss_from("time,north,east,down,sn,se,sd,vn,ve,vd" + row),
                             gnss_from("time,x,y,z,sx,sy,sz,vx,vy,vz" + row, options)}) {
    EXPECT_FALSE(log.geodetic);
    EXPECT_TRUE(is_near(log.fixes[0].position, 2, 1, -3));
    EXPECT_TRUE(is_near(sigmas_of(log.fixes[0].position_covariance), 5, 4, 6));
    EXPECT_TRUE(is_near(log.fixes[0].velocity.value(), 8, 7, -9));
  }
}

TEST(GnssTable, KnowsEarthCentredPositions) {
  // 45 degrees north on the prime meridian, where y is east.
  const GnssFix fix =
      gnss_from("time,x,y,z,vx,vy,vz\n0,4517590.8788,0,4487348.4089,1,2,1\n").fixes[0];
  EXPECT_TRUE(is_near(fix.position, 45, 0, 0, 1e-4));
  EXPECT_TRUE(is_near(fix.velocity.value(), 2, 0, std::sqrt(2), 1e-8));
  EXPECT_REFUSAL(gnss_from("time,x,y,z\n0,500000,6359000,40\n"), "--gnss-frame");
}

TEST(GnssTable, ReadsPhonesAndAutopilots) {
  const GnssLog phone = gnss_from(
      "\"Time (s)\",\"Latitude (°)\",\"Longitude (°)\",\"Height (m)\",\"Velocity "
      "(km/h)\",\"Direction (°)\",\"Horizontal Accuracy (m)\"\n"
      "0,NaN,NaN,NaN,NaN,NaN,NaN\n1,4.81E1,1.15E1,5E2,36,180,2\n2,48.1,11.5,NaN,36,-1,-1\n");
  ASSERT_EQ(phone.fixes.size(), 2U);
  EXPECT_TRUE(says(phone.warnings, "1 record skipped, with no fix"));
  EXPECT_TRUE(is_near(phone.fixes[0].velocity.value(), 0, -10, 0));
  EXPECT_TRUE(std::isinf(phone.fixes[0].velocity_covariance(2, 2)));
  EXPECT_DOUBLE_EQ(phone.fixes[0].position_covariance(0, 0), 2);
  EXPECT_FALSE(phone.fixes[1].velocity);
  EXPECT_TRUE(std::isinf(phone.fixes[1].position_covariance(2, 2)));

  const GnssLog px4 = gnss_from(
      "timestamp,lat,lon,alt,alt_ellipsoid,vel_n_m_s,vel_e_m_s,vel_d_m_s,fix_type\n"
      "20000000,481000000,115000000,453000,500000,1,2,3,5\n20200000,481000000,115000000,453000,"
      "500000,1,2,3,5\n");
  EXPECT_DOUBLE_EQ(px4.fixes[1].time, 20.2);
  EXPECT_TRUE(is_near(px4.fixes[1].position, 48.1, 11.5, 500));
  EXPECT_TRUE(is_near(px4.fixes[1].velocity.value(), 2, 1, -3));
  const GnssFix ublox = gnss_from(
                            "iTOW,lat,lon,height,hAcc,vAcc,velN,velE,velD\n5000,48.1,11.5,500000,"
                            "20,30,1000,2000,3000\n")
                            .fixes[0];
  EXPECT_TRUE(is_near(ublox.position, 48.1, 11.5, 500));
  EXPECT_TRUE(is_near(ublox.velocity.value(), 2, 1, -3));
  EXPECT_REFUSAL(gnss_from("time,lat,lon,alt\n0,481000000,115000000,45300\n"), "m, cm or mm");
}

TEST(GnssTable, ReadsKfGinsFixes) {
  const GnssFix bare = gnss_from("456300 30.4447 114.4718 21.1 0.01 0.02 0.03\n").fixes[0];
  const GnssFix full =
      gnss_from("456300 30.4447 114.4718 21.1 1 2 3 0.01 0.02 0.03 0.1 0.1 0.1\n").fixes[0];
  for (const GnssFix& fix : {bare, full}) {
    EXPECT_TRUE(is_near(fix.position, 30.4447, 114.4718, 21.1));
    EXPECT_TRUE(is_near(sigmas_of(fix.position_covariance), 0.02, 0.01, 0.03));
  }
  EXPECT_TRUE(is_near(full.velocity.value(), 2, 1, -3));
  EXPECT_REFUSAL(gnss_from("0 1 2 3 1 1 1\n1 2 3 4 1 1 1\n"), "--gnss-columns");
}

TEST(Rtklib, ReadsSignedRootsInEverySavedForm) {
  Eigen::Matrix3d covariance;
  covariance << 9, -1, 0.25, -1, 4, 2.25, 0.25, 2.25, 16;
  for (const std::string& text :
       {kPosSample, replaced(kPosSample, "sdvun", "sdvun and a remark"),
        replaced(replaced(kPosSample, " ", ","), "25,13", "25 13"), replaced(kPosSample, ".", ","),
        "A title\n" + replaced(kPosSample, " ", "\t"), kPosSample.substr(kPosSample.find("2024")),
        replaced(kPosSample, "2024/02/25 13:00:0", "2303 4680"),
        kPosSample + "2024/02/25 13:00:03.5 48.1"}) {
    SCOPED_TRACE(text);
    const GnssLog log = gnss_from(text);
    ASSERT_EQ(log.fixes.size(), 2U);
    EXPECT_EQ(stamp_of(log.fixes[0], log.clock), 1708866001.5);
    EXPECT_EQ(log.clock.scale, TimeScale::kGps);
    EXPECT_TRUE(is_near(log.fixes[0].position, 48.1, 11.5, 500));
    EXPECT_EQ(log.fixes[0].position_covariance, covariance);
    EXPECT_TRUE(is_near(log.fixes[0].velocity.value(), 2, 1, 3));
    EXPECT_EQ(log.fixes[0].quality, Quality::kRtkFixed);
    EXPECT_EQ(log.fixes[1].quality, Quality::kSingle);
  }
  EXPECT_REFUSAL(gnss_from(replaced(kPosSample, "500.0000", "nan")), "line 3: field 5 is NaN");
}

TEST(Rtklib, KeepsTheSignOfZeroDegreesAndKnowsJapanTime) {
  const GnssLog log = gnss_from(
      "% JST latitude(d'\") longitude(d'\") height(m) Q\n"
      "2024/02/25 22:00:02 -0 30 00.0 0 15 36.0 5.0 2\n2024/02/25 22:00:01 -0 45 00.0 0 15 36.0 "
      "5.0 2\n");
  EXPECT_TRUE(is_near(log.fixes[0].position, -0.75, 0.26, 5));
  EXPECT_EQ(stamp_of(log.fixes[0], log.clock), 1708866001);
  EXPECT_EQ(log.clock.scale, TimeScale::kUtc);
  EXPECT_TRUE(says(log.warnings, "backwards"));
}

TEST(Rtklib, AddsABaselineToItsBase) {
  const std::string table =
      "% GPST e-baseline(m) n-baseline(m) u-baseline(m) Q ns sde(m) sdn(m) sdu(m)\n"
      "2303 10.0 111.3195 0.0 2.0 1 9 0.1 0.2 0.3\n";
  const GnssFix fix =
      gnss_from("% ref pos   :  0.000000000 10.000000000 0.0000\n" + table).fixes[0];
  EXPECT_NEAR(fix.position.y(), 10.001, 1e-8);  // a degree of the equator is 111319.5 m
  EXPECT_NEAR(fix.position.z(), 2.001, 1e-4);
  EXPECT_TRUE(is_near(sigmas_of(fix.position_covariance), 0.1, 0.2, 0.3, 1e-6));
  EXPECT_FALSE(gnss_from(table).geodetic);
}

TEST(Nmea, JoinsSentencesAcrossMidnight) {
  const GnssLog log = gnss_from(nmea_sample());
  ASSERT_EQ(log.fixes.size(), 2U);
  EXPECT_EQ(stamp_of(log.fixes[0], log.clock), 1709251199.5);  // 29 February
  EXPECT_EQ(stamp_of(log.fixes[1], log.clock), 1709251200.5);
  EXPECT_TRUE(is_near(log.fixes[0].position, -33.5, -70.75, 125.5));
  EXPECT_TRUE(is_near(sigmas_of(log.fixes[0].position_covariance), 0.4, 0.3, 0.9));
  EXPECT_TRUE(is_near(log.fixes[0].velocity.value(), 5.14444, 0, 0, 1e-5));
  EXPECT_TRUE(is_near(log.fixes[1].velocity.value(), 0, -10.28889, 0, 1e-5));
  EXPECT_EQ(log.fixes[1].quality, Quality::kRtkFloat);
  EXPECT_TRUE(log.warnings.empty());
}

TEST(Nmea, CountsWhatItSkips) {
  const GnssLog log =
      gnss_from(gga("120000") + replaced(gga("120001"), "3330", "3331") + gga("120002", 6) +
                "\xD3\x01junk" + gga("120003") + gga("120004").substr(0, 50));
  ASSERT_EQ(log.fixes.size(), 2U);
  EXPECT_EQ(log.fixes[1].time, 43203);
  for (const char* part :
       {"bad checksum (line 2)", "no fix (line 3)", "cut off", "gives the date"}) {
    EXPECT_TRUE(says(log.warnings, part));
  }
  EXPECT_REFUSAL(gnss_from(gga("120000", 0)), "no usable fixes");
}

TEST(Nmea, FallsBackOnRmc) {
  const GnssFix fix = gnss_from("$GPRMC,120000,A,4806.0,N,01130.0,E,0.0,,250224,,\n").fixes.at(0);
  EXPECT_TRUE(is_near(fix.position, 48.1, 11.5, 0));
  EXPECT_TRUE(std::isinf(fix.position_covariance(2, 2)));
}

TEST(Ubx, ReadsAcrossDamageAndAWeekRollover) {
  std::string damaged = ubx_frame(pvt_payload(1));
  damaged[30] ^= 1;
  std::string precise(36, '\0');
  precise.replace(4, 4, pvt_payload(2).substr(0, 4)).replace(8, 12, pvt_payload(2).substr(24, 12));
  precise[25] = -40;
  const GnssLog log =
      gnss_from(ubx_frame(pvt_payload(0)) + gga("120000") + damaged + "\xB5\x62\x02\x15\xFF\xFF" +
                ubx_frame(precise, 0x14) + ubx_frame(pvt_payload(2)) + damaged.substr(0, 40));
  ASSERT_EQ(log.fixes.size(), 2U);
  EXPECT_EQ(stamp_of(log.fixes[0], log.clock), 1708819199.25);
  EXPECT_EQ(stamp_of(log.fixes[1], log.clock), 1708819201.25);
  EXPECT_TRUE(is_near(log.fixes[0].position, -33.5, -70.75, 125.5));
  EXPECT_NEAR(log.fixes[1].position.x(), -33.50000004, 1e-12);
  EXPECT_TRUE(is_near(log.fixes[0].velocity.value(), -2, 1, -0.5));
  EXPECT_TRUE(is_near(log.fixes[0].position_covariance.diagonal(), 2, 2, 9));
  EXPECT_EQ(log.fixes[0].quality, Quality::kRtkFixed);
  EXPECT_TRUE(says(log.warnings, "1 record skipped, with a bad checksum"));
  EXPECT_TRUE(says(log.warnings, "cut off"));
  EXPECT_REFUSAL(gnss_from(ubx_frame("raw", 0x35)), "no NAV-PVT");
}

TEST(Ubx, LosesNoFrameBetweenBlocks) {
  std::string bytes;
  for (int k = 0; k < 9000; ++k) bytes += ubx_frame(pvt_payload(0)) + std::string(k % 3, '\xB5');
  EXPECT_EQ(gnss_from(bytes).fixes.size(), 9000U);
}

TEST(Gpx, ReadsTrackPointsOnly) {
  const GnssLog log = gnss_from(kGpxSample);
  ASSERT_EQ(log.fixes.size(), 2U);
  EXPECT_EQ(stamp_of(log.fixes[1], log.clock), 1708866002.5);
  EXPECT_TRUE(is_near(log.fixes[0].position, 48.1, 11.5, 497));
  EXPECT_TRUE(is_near(log.fixes[0].velocity.value(), 2, 0, 0));
  EXPECT_EQ(log.fixes[0].hdop, 1.5);
  EXPECT_TRUE(std::isinf(log.fixes[1].position_covariance(2, 2)));
  const GnssLog cut = gnss_from(kGpxSample.substr(0, kGpxSample.find("14:00")));
  EXPECT_EQ(cut.fixes.size(), 1U);
  EXPECT_TRUE(says(cut.warnings, "cut off"));
  EXPECT_REFUSAL(gnss_from(replaced(kGpxSample, "450", "high")), "line 8: ele is \"high\"");
}

}  // namespace
}  // namespace certinav::testing
