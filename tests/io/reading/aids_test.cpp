#include "certinav/io/write.h"
#include "io/aid_units.h"
#include "reading.h"
#include "samples.h"
#include "support/scratch_folder.h"

namespace certinav::testing {
namespace {

AidSample first_reading(Sensor aid, const std::string& names, const std::string& cells,
                        const AidReadOptions& options = {}) {
  return aid_from(aid, fmt::format("time,{0}\n1,{1}\n2,{1}\n", names, cells), options)
      .samples.at(0);
}

AidReadOptions in_unit(const std::string& unit) { return {{}, unit, {}}; }

TEST(WheelTable, KnowsNamesAndUnits) {
  const std::tuple<const char*, const char*, double> cases[] = {
      {"speed", "-10", -10},
      {"Vehicle speed (km/h)", "36", 10},
      {"speed_mph", "10", 4.4704},
      {"gps_speed,wheel_speed_kph", "1,36", 10},
      {"wheel_speed_fl,wheel_speed_fr,wheel_speed_rl,wheel_speed_rr", "1,1,9,11", 10},
      {"front_left,front_right,rear_left,rear_right", "1,1,9,11", 10},
      {"field.pose.pose.position.x,field.twist.twist.linear.x,field.twist.twist.linear.y", "1,10,0",
       10},
      {"Geschwindigkeit [km/h]", "36", 10}};
  for (const auto& [names, cells, speed] : cases) {
    EXPECT_NEAR(first_reading(Sensor::kWheel, names, cells).value, speed, 1e-12) << names;
  }
  EXPECT_FALSE(aid_from(Sensor::kWheel, "time,speed\n0,1\n").unit_given);
  EXPECT_TRUE(aid_from(Sensor::kWheel, "time,speed (m/s)\n0,1\n").unit_given);
  EXPECT_DOUBLE_EQ(first_reading(Sensor::kWheel, "speed,sigma", "36,3.6", in_unit("km/h")).sigma,
                   1);
  EXPECT_EQ(
      first_reading(Sensor::kWheel, "a,b", "1,2", with_columns<AidReadOptions>("speed=-b")).value,
      -2);
  EXPECT_DOUBLE_EQ(aid_from(Sensor::kWheel, "1000 5\n1020 6\n1040 7\n").samples[1].time, 1.02);
}

TEST(WheelTable, ARateOfTurnNeedsARadius) {
  EXPECT_REFUSAL(first_reading(Sensor::kWheel, "wheel speed (rpm)", "60"), "--wheel-radius");
  EXPECT_DOUBLE_EQ(first_reading(Sensor::kWheel, "wheel speed (rpm)", "60", {{}, "", 0.5}).value,
                   std::numbers::pi);
  EXPECT_REFUSAL(first_reading(Sensor::kWheel, "ticks", "60"), "--wheel-columns speed=NAME");
  EXPECT_REFUSAL(first_reading(Sensor::kWheel, "speed (furlongs)", "60"), "--wheel-unit");
}

TEST(HeadingTable, IsInDegreesUnlessItSaysOtherwise) {
  const AidSample native = first_reading(Sensor::kHeading, "heading_deg,sigma_deg", "90,0.5");
  EXPECT_DOUBLE_EQ(native.value, std::numbers::pi / 2);
  EXPECT_DOUBLE_EQ(native.sigma, 0.5 * kRadiansADegree);
  EXPECT_DOUBLE_EQ(first_reading(Sensor::kHeading, "Heading", "180").value, std::numbers::pi);
  EXPECT_DOUBLE_EQ(first_reading(Sensor::kHeading, "heading [rad],sigma_deg", "1,1").sigma,
                   kRadiansADegree);
  EXPECT_REFUSAL(first_reading(Sensor::kHeading, "heading", "1.5"), "--heading-unit");
  EXPECT_EQ(first_reading(Sensor::kHeading, "heading", "1.5", in_unit("rad")).value, 1.5);
  EXPECT_REFUSAL(first_reading(Sensor::kHeading, "yaw", "90"), "heading=NAME");
  const AidLog gappy = aid_from(Sensor::kHeading, "time,heading_deg\n0,10\n1,\n2,NaN\n3,11\n");
  EXPECT_TRUE(says(gappy.warnings, "2 records skipped, with no valid reading (first at line 3)"));
}

TEST(BarometerTable, GivesTheHeightsOfTheStandardAtmosphere) {
  // Geopotential heights and pressures from the tables of the U.S. Standard Atmosphere, 1976.
  for (const auto& [height, pressure] : {std::pair(0.0, 101325.0),
                                         {1000, 89874.6},
                                         {5000, 54019.9},
                                         {15000, 12044.6},
                                         {30000, 1171.87}}) {
    EXPECT_NEAR(pressure_height(pressure), height, 0.05);
  }
  const std::pair<const char*, const char*> cases[] = {{"pressure", "89874.6"},
                                                       {"pressure", "898.746"},
                                                       {"pressure", "89.8746"},
                                                       {"Pressure (mbar)", "898.746"},
                                                       {"X (hPa)", "898.746"},
                                                       {"Alt,Press", "3,89874.6"},
                                                       {"height", "1000"},
                                                       {"altitude_ft", "3280.84"},
                                                       {"alt,baro_alt_meter", "3,1000"}};
  for (const auto& [names, cells] : cases) {
    EXPECT_NEAR(first_reading(Sensor::kBarometer, names, cells).value, 1000, 0.05) << names;
  }
  EXPECT_NEAR(first_reading(Sensor::kBarometer, "pressure,sigma", "101325,12").sigma, 1, 0.01);
  EXPECT_TRUE(says(aid_from(Sensor::kBarometer, "time,pressure\n0,1013\n").warnings, "is in hPa"));
}

TEST(BarometerTable, RefusesWhatItWouldHaveToGuess) {
  EXPECT_REFUSAL(first_reading(Sensor::kBarometer, "pressure", "29.92"), "--baro-unit");
  EXPECT_REFUSAL(first_reading(Sensor::kBarometer, "pressure_pa", "1013"), "above 26 km");
  EXPECT_REFUSAL(first_reading(Sensor::kBarometer, "height", "101325"), "a height or a pressure");
  EXPECT_REFUSAL(first_reading(Sensor::kBarometer, "value", "1013"), "a height or a pressure");
  EXPECT_NEAR(first_reading(Sensor::kBarometer, "value", "29.9213", in_unit("inHg")).value, 0,
              0.05);
  EXPECT_REFUSAL(first_reading(Sensor::kBarometer, "pressure", "1013", in_unit("km/h")),
                 "not a unit");
  EXPECT_REFUSAL(aid_from(Sensor::kBarometer, kPosSample), "not barometer readings");
}

TEST(AidTables, ReadBackAsTheyWereWritten) {
  const ScratchFolder folder;
  AidLog log;
  log.clock.epoch = 1'700'000'000;
  log.samples = {{0.000000001, 1.25, 0.5}, {0.25, -0.75, 0}};
  write_wheel(folder / "wheel", log);
  write_heading(folder / "heading", log);
  write_barometer(folder / "baro", log);
  EXPECT_TRUE(folder.read("heading").starts_with("time,heading_deg,sigma_deg\n"));
  for (const AidLog& read : {read_wheel(folder / "wheel"), read_heading(folder / "heading"),
                             read_barometer(folder / "baro")}) {
    EXPECT_EQ(read.clock.epoch, log.clock.epoch);
    EXPECT_EQ(read.samples.at(0).time, 1e-9);
    EXPECT_DOUBLE_EQ(read.samples.at(0).sigma, 0.5);
    EXPECT_DOUBLE_EQ(read.samples.at(1).value, -0.75);
    EXPECT_TRUE(read.warnings.empty());
  }
}

}  // namespace
}  // namespace certinav::testing
