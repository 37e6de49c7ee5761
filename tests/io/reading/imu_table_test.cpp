#include "reading.h"
#include "samples.h"
#include "support/scratch_folder.h"

namespace certinav::testing {
namespace {

TEST(ImuTable, KnowsTheHeadersOfManyWriters) {
  struct Case {
    const char* header;
    double seconds, radians, metres;
  };
  const Case cases[] = {
      {"#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],a_RS_S_x [m "
       "s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]",
       1e-9, 1, 1},
      {"TimeUS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ", 1e-6, 1, 1},
      {"t_ms,gx_dps,gy_dps,gz_dps,ax_g,ay_g,az_g", 1e-3, kRadiansADegree, 9.80665},
      {"Time (ms),Gyroscope X (°/s),Gyroscope Y (°/s),Gyroscope Z (°/s),Accelerometer X "
       "(m/s²),Accelerometer Y (m/s²),Accelerometer Z (m/s²)",
       1e-3, kRadiansADegree, 1},
      {"millis,xgyro[mrad/s],ygyro[mrad/s],zgyro[mrad/s],xacc[mg],yacc[mg],zacc[mg]", 1e-3, 1e-3,
       9.80665e-3},
      {"time_us,gyro_rad[0],gyro_rad[1],gyro_rad[2],accelerometer_m_s2[0],accelerometer_m_s2[1],"
       "accelerometer_m_s2[2]",
       1e-6, 1, 1},
      {"time_ms,/imu/data/angular_velocity/x,/imu/data/angular_velocity/y,/imu/data/"
       "angular_velocity/"
       "z,field.linear_acceleration.x,field.linear_acceleration.y,field.linear_acceleration.z",
       1e-3, 1, 1},
      {"time (ms),wx (rad/s),wy (rad/s),wz (rad/s),gFx,gFy,gFz", 1e-3, 1, 9.80665},
      {"Time,Gyro,,,Accel,,\ntime,x,y,z,x,y,z\nms,deg/s,deg/s,deg/s,g,g,g", 1e-3, kRadiansADegree,
       9.80665},
  };
  for (const auto& [header, seconds, radians, metres] : cases) {
    SCOPED_TRACE(header);
    const ImuLog log = imu_from(std::string(header) + "\n10,1,2,3,4,5,6\n20,1,2,3,4,5,6\n");
    EXPECT_DOUBLE_EQ(log.samples[1].time, 20 * seconds);
    EXPECT_TRUE(is_near(log.samples[1].gyro / radians, 1, 2, 3));
    EXPECT_TRUE(is_near(log.samples[1].accel / metres, 4, 5, 6));
    EXPECT_TRUE(log.warnings.empty());
  }
}

TEST(ImuTable, IsNotMisledByOtherColumns) {
  const ImuLog log = imu_from(
      "%time,field.header.stamp,bias_gyro_x,mag_x,gx,gy,gz,ax,ay,az,FreeAcc_X\n"
      "1700000000500000000,1700000000000000001,7,7,1,2,3,4,5,6,7\n"
      "1700000000510000000,1700000000010000001,7,7,1,2,3,4,5,6,7\n");
  EXPECT_EQ(log.clock.epoch, 1700000000);
  EXPECT_DOUBLE_EQ(log.samples[0].time, 1e-9);
  EXPECT_TRUE(is_near(log.samples[0].gyro, 1, 2, 3));
  EXPECT_TRUE(says(log.warnings, "are in ns"));
  const ImuLog warm = imu_from(
      "T,utc,gx,gy,gz,ax,ay,az\n25,0,1,2,3,4,5,6\n25.1,0.1,1,2,3,4,5,6\n25,0.2,1,2,3,4,5,6\n");
  EXPECT_EQ(warm.samples[2].time, 0.2);
  EXPECT_REFUSAL(imu_from("time,left_gx,right_gx,gy,gz,ax,ay,az\n0,1,2,3,4,5,6,7\n"),
                 "the same thing");
}

TEST(ImuTable, OptionsOverrideTheHeader) {
  auto options = with_columns<ImuReadOptions>("gx=gy,gy=-2,az[mg]=AZ");
  options.gyro_unit = GyroUnit::kDegreesPerSecond;
  options.table.time_unit = TimeUnit::kMilliseconds;
  const ImuLog log = imu_from(kImuSample, options);
  EXPECT_TRUE(is_near(log.samples[2].gyro / kRadiansADegree, 0.5, -0.4, 0.6));
  EXPECT_TRUE(is_near(log.samples[2].accel, 3, 4, 8 * 9.80665e-3));
  EXPECT_DOUBLE_EQ(log.samples[2].time, 2e-5);
  EXPECT_REFUSAL(imu_from(kImuSample, with_columns<ImuReadOptions>("gx=roll")),
                 "no column \"roll\"");
  EXPECT_REFUSAL(imu_from(kImuSample, with_columns<ImuReadOptions>("time,foo")), "\"foo\"");
}

TEST(ImuTable, WithNoHeaderNeedsAMap) {
  const std::string rows = "0.00 7 0 0 9.8 1 2 3\n0.01 7 0 0 9.8 1 2 3\n";
  EXPECT_REFUSAL(imu_from(rows), "--imu-columns");
  const ImuLog log = imu_from(rows, with_columns<ImuReadOptions>("time,-,ax,ay,-az,gx,gy,gz"));
  EXPECT_TRUE(is_near(log.samples[0].accel, 0, 0, -9.8));
  EXPECT_TRUE(is_near(log.samples[0].gyro, 1, 2, 3));
}

TEST(ImuTable, ReadsIncrementsAcrossLostRowsAndAWeekRollover) {
  std::string rows;
  for (const char* time : {"604799.98", "604799.99", "0.00", "0.01", "0.05", "0.06"}) {
    rows += std::string(time) + " 0.001 0.002 0.003 0.01 0 -0.098\n";
  }
  const ImuLog log = imu_from(rows);
  EXPECT_EQ(log.sampling, Sampling::kIntervalMean);
  EXPECT_TRUE(says(log.warnings, "KF-GINS"));
  EXPECT_NEAR(log.samples.back().time, 604800.06, 1e-9);
  for (const ImuSample& sample : log.samples) {
    EXPECT_TRUE(is_near(sample.gyro, 0.1, 0.2, 0.3, 1e-6));
    EXPECT_TRUE(is_near(sample.accel, 1, 0, -9.8, 1e-6));
  }
}

TEST(ImuTable, ReadsEveryKindOfTime) {
  struct Case {
    const char *names, *first, *second;
    double stamp;
    TimeScale scale;
  };
  const Case cases[] = {
      {"time", "2024-02-25T13:00:01.49Z", "2024-02-25T13:00:01.5Z", 1708866001.5, TimeScale::kUtc},
      {"date time", "25.02.2024 13:00:01.49", "25.02.2024 13:00:01.5", 1708866001.5,
       TimeScale::kUnknown},
      {"GPST", "2024/02/25 13:00:01.49", "2024/02/25 13:00:01.5", 1708866001.5, TimeScale::kGps},
      {"week tow", "2303 46801.49", "2303 46801.5", 1708866001.5, TimeScale::kGps},
      {"GWk GMS", "2303 46801490", "2303 46801500", 1708866001.5, TimeScale::kGps},
      {"timestamp", "1708866001490", "1708866001500", 1708866001.5, TimeScale::kUnknown},
      {"sec nanosec", "1708866001 490000000", "1708866001 500000000", 1708866001.5,
       TimeScale::kUnknown},
      {"UTC_Year UTC_Month UTC_Day UTC_Hour UTC_Minute UTC_Second", "2024 2 25 13 0 1.49",
       "2024 2 25 13 0 1.5", 1708866001.5, TimeScale::kUtc},
      {"time", "23:59:59.995", "00:00:00.005", 86400.005, TimeScale::kUnknown},
      {"SampleTimeFine", "4294967246", "50", 429496.7346, TimeScale::kUnknown},
  };
  for (const auto& [names, first, second, stamp, scale] : cases) {
    SCOPED_TRACE(names);
    const ImuLog log = imu_from(fmt::format(
        "{} gx gy gz ax ay az\n{} 1 2 3 4 5 6\n{} 1 2 3 4 5 6\n", names, first, second));
    EXPECT_NEAR(stamp_of(log.samples[1], log.clock), stamp, 1e-6);
    EXPECT_NEAR(log.samples[1].time - log.samples[0].time, 0.01, 1e-9);
    EXPECT_EQ(log.clock.scale, scale);
  }
}

TEST(ImuTable, AsksForTheOrderOfAnAmbiguousDate) {
  const std::string text = "time,gx,gy,gz,ax,ay,az\n01/02/2024 00:00:00,1,2,3,4,5,6\n";
  EXPECT_REFUSAL(imu_from(text), "--date-order");
  ImuReadOptions options;
  options.table.date_order = DateOrder::kMonthFirst;
  EXPECT_EQ(imu_from(text, options).clock.epoch, 1704153600);
}

TEST(ImuTable, StampsRowsByARateAndACounter) {
  const std::string table =
      "PacketCounter\tAcc_X\tAcc_Y\tAcc_Z\tGyr_X\tGyr_Y\tGyr_Z\n65535\t1\t2\t3\t4\t5\t6\n"
      "00000\tNaN\tNaN\tNaN\tNaN\tNaN\tNaN\n00002\t1\t2\t3\t4\t5\t6\n";
  EXPECT_REFUSAL(imu_from(table), "--imu-rate");
  ImuReadOptions options;
  options.rate = 100;
  EXPECT_DOUBLE_EQ(imu_from(table, options).samples[1].time, 0.03);
  EXPECT_DOUBLE_EQ(imu_from("// Update Rate: 50.0Hz\n" + table).samples[1].time, 0.06);
}

TEST(ImuTable, MergesSensorsFromTwoFilesOrAlternateRows) {
  const ScratchFolder folder;
  ImuReadOptions options;
  options.accel_file =
      folder.write("accel", "time,z,y,x\n1700000000000000000,8,0,0\n1700000000020000000,10,4,2\n");
  const ImuLog pair = read_imu(
      folder.write(
          "gyro",
          "Time (s),X (rad/s),Y (rad/s),Z (rad/s)\n1699999999.99,0,0,0\n1700000000.005,1,2,3\n"),
      options);
  const ImuLog rows =
      imu_from("time,gx,gy,gz,ax,ay,az\n0,,,,0,0,8\n0.005,1,2,3,,,\n0.02,,,,2,4,10\n");
  for (const ImuLog& log : {pair, rows}) {
    ASSERT_EQ(log.samples.size(), 1U);
    EXPECT_TRUE(is_near(log.samples[0].gyro, 1, 2, 3));
    EXPECT_TRUE(is_near(log.samples[0].accel, 0.5, 1, 8.5));
  }
  EXPECT_TRUE(says(pair.warnings, "left out 1"));
}

TEST(ImuTable, PicksItsLinesFromAnArduPilotLog) {
  const std::string text =
      "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
      "FMT, 130, 45, GPS, QBBLLfff, TimeUS,Status,NSats,Lat,Lng,Alt,Spd,GCrs,VZ\n"
      "FMT, 131, 31, IMU, QBffffff, TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ\n"
      "IMU, 10000, 0, 1, 2, 3, 4, 5, 6\nIMU, 10000, 1, 9, 9, 9, 9, 9, 9\nMSG, 10000, Ready\n"
      "GPS, 15000, 1, 0, 1.0, 1.0, 0, 0, 0, 0\nGPS, 215000, 6, 9, 48.1, 11.5, 500.0, 2, 90, 1\n"
      "IMU, 20000, 0, 1, 2, 3, 4, 5, 6\n";
  const ImuLog imu = imu_from(text);
  ASSERT_EQ(imu.samples.size(), 2U);
  EXPECT_TRUE(is_near(imu.samples[1].accel, 4, 5, 6));
  EXPECT_TRUE(says(imu.warnings, "second sensor"));
  const GnssLog gnss = gnss_from(text);
  ASSERT_EQ(gnss.fixes.size(), 1U);
  EXPECT_DOUBLE_EQ(gnss.fixes[0].time, 0.215);
  EXPECT_EQ(gnss.fixes[0].quality, GnssFix::Quality::kRtkFixed);
  EXPECT_TRUE(is_near(gnss.fixes[0].velocity.value(), 2, 0, -1));
}

TEST(ImuTable, PicksItsLinesFromAnAndroidLog) {
  const ScratchFolder folder;
  const auto path = folder.write(
      "log.txt",
      "# Raw,utcTimeMillis,TimeNanos\n"
      "# "
      "UncalAccel,utcTimeMillis,elapsedRealtimeNanos,UncalAccelXMps2,UncalAccelYMps2,"
      "UncalAccelZMps2,BiasXMps2\n"
      "# "
      "UncalGyro,utcTimeMillis,elapsedRealtimeNanos,UncalGyroXRadPerSec,UncalGyroYRadPerSec,"
      "UncalGyroZRadPerSec\n"
      "# "
      "Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters,AccuracyMeters,UnixTimeMillis,"
      "elapsedRealtimeNanos\n"
      "UncalAccel,1700000000000,5000000000,4,5,6,0\nUncalGyro,1700000000005,5005000000,1,2,3\n"
      "Fix,NLP,48,11,400,50,1700000000000,5000000000\nFix,GPS,48.1,11.5,500,4,1700000000000,"
      "5000000000\n" +
          gga("120000") + "UncalAccel,1700000000010,5010000000,4,5,8,0\n");
  const ImuLog imu = read_imu(path);
  EXPECT_DOUBLE_EQ(imu.samples.at(0).time, 5.005);
  EXPECT_TRUE(is_near(imu.samples[0].accel, 4, 5, 7));
  const GnssLog gnss = read_gnss(path);
  ASSERT_EQ(gnss.fixes.size(), 1U);
  EXPECT_DOUBLE_EQ(gnss.fixes[0].time, 5);
  EXPECT_TRUE(is_near(gnss.fixes[0].position, 48.1, 11.5, 500));
}

TEST(ImuTable, NamesADamagedRowOrSkipsItOnRequest) {
  const std::pair<const char*, const char*> cases[] = {
      {"0.03,nan,0,0,0,0,9", "line 5: \"gx\" is NaN"},
      {"NaN,0,0,0,0,0,9", "\"time\" is NaN"},
      {"0.03,0,0,0,0,inf,9", "\"ay\" holds \"inf\""},
      {"0.03,0,,0,0,0,9", "\"gy\" is empty"},
      {"0.03,0,0,0,0,9", "has 6 fields"},
      {"0.03,0,0,0,0,0,90.04,0", "has 8 fields"}};
  ImuReadOptions skipping;
  skipping.table.skip_bad_rows = true;
  for (const auto& [row, cause] : cases) {
    const std::string text = kImuSample + row + "\n0.05,0,0,0,0,0,9\n";
    EXPECT_REFUSAL(imu_from(text), cause);
    EXPECT_EQ(imu_from(text, skipping).samples.size(), 4U);
    EXPECT_TRUE(says(imu_from(text, skipping).warnings, "1 record skipped as damaged (line 5)"));
  }
  EXPECT_TRUE(says(imu_from(kImuSample + kImuSample).warnings, "text among the numbers"));
}

TEST(ImuTable, NamesWhatIsMissingOrAmbiguous) {
  EXPECT_REFUSAL(imu_from("time,gx,gy,gz,ax,ay,az\n"), "no rows");
  EXPECT_REFUSAL(imu_from("time,gx,gy,gz,ax,ay\n0,1,2,3,4,5\n"), "(az)");
  EXPECT_REFUSAL(imu_from("time,gx,gy,gz\n0,1,2,3\n"), "--accel");
  EXPECT_REFUSAL(imu_from(replaced(kImuSample, ".", ",")), "decimal commas");
  EXPECT_REFUSAL(imu_from("time,gx,gy,gz,FreeAcc_E,FreeAcc_N,FreeAcc_U\n0,1,2,3,4,5,6\n"),
                 "gravity removed");
}

TEST(ImuTable, NamesSwappedFiles) {
  EXPECT_REFUSAL(imu_from(kGnssSample), "swapped");
  EXPECT_REFUSAL(imu_from(kPosSample), "swapped");
  EXPECT_REFUSAL(imu_from("time,x,y,z\n0,1,2,3\n"), "swapped");
  EXPECT_REFUSAL(gnss_from(kImuSample), "swapped");
}

TEST(ImuTable, OptionsApplyToAnotherReadersLog) {
  ImuLog log = imu_from(kImuSample);
  auto options = with_columns<ImuReadOptions>("gy=-gy,ax=ay,ay=ax");
  options.accel_unit = AccelUnit::kStandardGravity;
  apply_options(log, options);
  EXPECT_TRUE(is_near(log.samples[0].gyro, 0.1, -0.2, 0.3));
  EXPECT_TRUE(is_near(log.samples[0].accel / 9.80665, 2, 1, 9));
  EXPECT_REFUSAL(apply_options(log, with_columns<ImuReadOptions>("time=T")), "no table");
}

}  // namespace
}  // namespace certinav::testing
