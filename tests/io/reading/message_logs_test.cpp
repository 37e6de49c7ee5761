// ArduPilot's and Android's text logs, and how their clocks meet those of other files.

#include "io/boot_clock.h"
#include "reading.h"
#include "samples.h"

namespace certinav::testing {
namespace {

const std::string kArduPilotFormats =
    "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
    "FMT, 130, 51, GPS, QBBIHBLLefffB, TimeUS,I,Status,GMS,GWk,NSats,Lat,Lng,Alt,Spd,GCrs,VZ,U\n"
    "FMT, 131, 35, IMU, Qffffff, TimeUS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ\n";

// The autopilot starts 50 s before 2024-02-25 13:00:00 GPS time.
std::string ardupilot_gps(int second, int receiver = 0, int status = 3, int in_use = 1) {
  return fmt::format("GPS, {}, {}, {}, {}, 2303, 9, 48.1, 11.5, 500, 2, 90, 1, {}\n",
                     (50 + second) * 1'000'000, receiver, status, 46'800'000 + 1000 * second,
                     in_use);
}

std::string ardupilot_imu(int second) {
  return fmt::format("IMU, {}, 1, 2, 3, 4, 5, 6\n", (50 + second) * 1'000'000);
}

TEST(ArduPilotLog, JoinsEachFixToItsAccuracies) {
  // GPA may be defined only just before its first use.
  const GnssLog log = gnss_from(kArduPilotFormats + ardupilot_gps(0) +
                                "FMT, 132, 30, GPA, QBCCCBf, TimeUS,I,HAcc,VAcc,SAcc,VV,Und\n"
                                "GPA, 50000000, 0, 0.35, 0.6, 0.12, 1, -47\n" +
                                ardupilot_gps(1) + "GPA, 51000000, 0, 2, 3, 0.2, 0, -47\n");
  const GnssFix& fix = log.fixes.at(0);
  EXPECT_TRUE(is_near(sigmas_of(fix.position_covariance), 0.247, 0.247, 0.6, 1e-3));
  EXPECT_TRUE(is_near(sigmas_of(fix.velocity_covariance), 0.12, 0.12, 0.12));
  EXPECT_EQ(fix.position.z(), 547);
  EXPECT_TRUE(std::isinf(log.fixes.at(1).velocity_covariance(2, 2)));
  EXPECT_TRUE(log.warnings.empty());
}

TEST(ArduPilotLog, TakesTheReceiverThatWasInUse) {
  std::string text = kArduPilotFormats;
  for (int k = 0; k < 5; ++k)
    text += ardupilot_gps(k, 0, 3, k < 2 ? 1 : 0) + ardupilot_gps(k, 1, 6, k < 2 ? 0 : 1);
  const GnssLog log = gnss_from(text);
  ASSERT_EQ(log.fixes.size(), 5U);
  EXPECT_EQ(log.fixes[0].quality, Quality::kRtkFixed);
  EXPECT_TRUE(says(log.warnings, "5 records skipped, from a second sensor"));
}

TEST(ArduPilotLog, NamesADamagedLineAndSurvivesACutOffOne) {
  const std::string text =
      kArduPilotFormats + ardupilot_imu(0) + ardupilot_imu(1) + ardupilot_imu(2);
  EXPECT_TRUE(says(imu_from(text + "IMU, 53000000, 1, 2").warnings, "cut off"));
  EXPECT_REFUSAL(imu_from(text + "IMU, 53000000, 1, 2\n" + ardupilot_imu(4)), "line 7");
  EXPECT_REFUSAL(gnss_from(text), "this ArduPilot text log has no GNSS fixes");
}

TEST(BootClock, MeetsOtherLogsByItsDates) {
  const std::string text =
      kArduPilotFormats + ardupilot_gps(0) + ardupilot_imu(0) + ardupilot_gps(1) + ardupilot_imu(3);
  Aids aids;
  aids.wheel = aid_from(Sensor::kWheel, "time,speed\n51,1\n52,1\n");
  aids.heading = aid_from(Sensor::kHeading, "utc,heading_deg\n1708865983,10\n1708865984,10\n");

  Aids own_aids = aids;
  ImuLog imu = imu_from(text);
  GnssLog own = gnss_from(text);
  share_boot_clock(imu, own, own_aids, 0);
  EXPECT_EQ(stamp_of(imu.samples[0], imu.clock), 50);
  EXPECT_EQ(stamp_of(own_aids.wheel.samples[0], own_aids.wheel.clock), 51);
  EXPECT_EQ(stamp_of(own_aids.heading.samples[0], own_aids.heading.clock), 51);

  GnssLog rover = gnss_from(kPosSample);
  share_boot_clock(imu, rover, aids, 1708865950);  // the user has done it
  EXPECT_EQ(stamp_of(imu.samples[0], imu.clock), 50);
  share_boot_clock(imu, rover, aids, 0);
  EXPECT_EQ(stamp_of(imu.samples[0], imu.clock), 1708866000);
  EXPECT_EQ(imu.clock.scale, TimeScale::kGps);
  EXPECT_EQ(stamp_of(aids.wheel.samples[0], aids.wheel.clock), 1708866001);
}

std::string android_log(const std::string& prefix, bool fixes_have_boot_times) {
  std::string text = fmt::format(
      "# {0}Accel,utcTimeMillis,elapsedRealtimeNanos,{0}AccelXMps2,{0}AccelYMps2,{0}AccelZMps2\n"
      "# "
      "{0}Gyro,utcTimeMillis,elapsedRealtimeNanos,{0}GyroXRadPerSec,{0}GyroYRadPerSec,{0}"
      "GyroZRadPerSec\n"
      "# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters,UnixTimeMillis{1}\n"
      "Fix,FLP,48,11,400,1708865982000{2}\nFix,GPS,48.1,11.5,500,1708865982000{2}\n",
      prefix, fixes_have_boot_times ? ",elapsedRealtimeNanos" : "",
      fixes_have_boot_times ? ",7000000000" : "");
  // The phone's own clock is 0.4 s fast.
  for (int k = 0; k < 3; ++k) {
    text += fmt::format("{0}Accel,{1},{2},4,5,6\n{0}Gyro,{1},{2},1,2,3\n", prefix,
                        1'708'865'982'400 + 10 * k, 7'000'000'000 + 10'000'000LL * k);
  }
  return text;
}

TEST(AndroidLog, ReadsEitherKindOfSensorInOnePass) {
  for (const char* prefix : {"", "Uncal"}) {
    const ImuLog imu = imu_from(android_log(prefix, true));
    ASSERT_EQ(imu.samples.size(), 3U);
    EXPECT_DOUBLE_EQ(imu.samples[2].time, 7.02);
    EXPECT_TRUE(is_near(imu.samples[2].gyro, 1, 2, 3) && is_near(imu.samples[2].accel, 4, 5, 6));
    EXPECT_TRUE(imu.warnings.empty());
  }
  EXPECT_TRUE(
      says(gnss_from(android_log("", true)).warnings, "1 record skipped, as from the network"));
}

TEST(MessageLogs, ReadAsASpreadsheetSavesThem) {
  for (const std::string& text :
       {android_log("", true), kArduPilotFormats + ardupilot_gps(0) + ardupilot_imu(0)}) {
    for (const std::string& saved :
         {replaced(replaced(text, ",", ";"), ".", ","), replaced(text, ",", "\t"),
          replaced(text, "\n", ",,,\n"),
          '"' + replaced(replaced(text, ",", "\",\""), "\n", "\"\n\"") + '"'}) {
      EXPECT_TRUE(is_near(gnss_from(saved).fixes.at(0).position, 48.1, 11.5, 500)) << saved;
      EXPECT_TRUE(is_near(imu_from(saved).samples.at(0).accel, 4, 5, 6)) << saved;
    }
  }
}

TEST(AndroidLog, EachVersionMeetsFixesWithDates) {
  const GnssLog first = gnss_from(
      "# Fix,Provider,Latitude,Longitude,Altitude,Speed,Accuracy,(UTC)TimeInMs\n"
      "Fix,gps,48.1,11.5,500,0,3,1708865982000\n");
  EXPECT_EQ(stamp_of(first.fixes.at(0), first.clock), 1708865982);
  const std::string second = android_log("Uncal", false), third = android_log("Uncal", true);
  for (const auto& [imu_text, gnss_text, stamp] :
       {std::tuple(second, second, 1708865982.4), {third, kPosSample, 1708866000}}) {
    ImuLog imu = imu_from(imu_text);
    GnssLog gnss = gnss_from(gnss_text);
    Aids none;
    share_boot_clock(imu, gnss, none, 0);
    EXPECT_NEAR(stamp_of(imu.samples[0], imu.clock), stamp, 1e-6);
  }
}

}  // namespace
}  // namespace certinav::testing
