#include "options.h"

#include <gtest/gtest.h>

#include "arguments.h"
#include "certinav/error.h"
#include "inputs.h"
#include "support/scratch_folder.h"
#include "values.h"

namespace certinav::cli {
namespace {

using Arguments = std::vector<std::string>;

Settings parsed(const Arguments& arguments) { return parse_arguments(arguments).value(); }

void expect_refusal(const Arguments& arguments, const std::string& cause) {
  try {
    smooth_options(parsed(arguments), {});
    ADD_FAILURE() << "accepted, though it should say: " << cause;
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
  }
}

TEST(Flags, TakeNegativeValuesInBothForms) {
  for (const Arguments& arguments :
       {Arguments{"smooth", "--time-offset", "-.125", "--lever-arm", "-1,2,-3e-1"},
        Arguments{"smooth", "--time-offset=-0.125", "--lever-arm=-1,+2,-0.3"}}) {
    const CalibrationOptions calibration = parsed(arguments).smoothing.calibration;
    EXPECT_EQ(calibration.time_offset, -0.125);
    EXPECT_EQ(calibration.lever_arm, Eigen::Vector3d(-1, 2, -0.3));
  }
}

TEST(Flags, TheLastOneWinsUnlessItMayBeRepeated) {
  const Settings settings =
      parsed({"simulate", "--seed", "3", "--outage", "1,2", "--seed=4", "--outage=5,6"});
  EXPECT_EQ(settings.simulation.seed, 4U);
  EXPECT_EQ(settings.simulation.gnss.outages.size(), 2U);
  EXPECT_EQ(settings.given.size(), 3U);
}

TEST(Flags, AValueMayBeTheNameOfACommand) {
  EXPECT_EQ(parsed({"smooth", "--out", "certify"}).paths.out, "certify");
}

TEST(Flags, ConstraintsStartFromNone) {
  const WedgeConstraints sets = parsed({"smooth", "--constraints", "b2,D1"}).smoothing.constraints;
  EXPECT_TRUE(sets.b2 && sets.d1 && !sets.a1 && !sets.b1 && !sets.c1);
}

TEST(Flags, ARefusalNamesTheOptionAndTheRule) {
  expect_refusal({"smooth", "--gyro-noise", "-1e-3"}, "--gyro-noise: '-1e-3' is negative");
  expect_refusal({"smooth", "--gravity", "nan"}, "finite");
  expect_refusal({"smooth", "--gravity", "9,81"}, "decimal point");
  expect_refusal({"smooth", "--gravity", "9.81m"}, "finite number");
  expect_refusal({"smooth", "--bias-blocks", "2.5"}, "whole number");
  expect_refusal({"smooth", "--bias-mean", "1,2,3"}, "6 finite numbers");
  expect_refusal({"smooth", "--model", "paper"}, "body or wedge");
  expect_refusal({"smooth", "--mounting", "fru"}, "left-handed");
  expect_refusal({"smooth", "--gyro-nosie=1"}, "did you mean '--gyro-noise'");
  expect_refusal({"smooth", "--gyro_noise", "1"}, "did you mean '--gyro-noise'");
  expect_refusal({"smooth", "--imu", "--gnss", "b"}, "--imu has no value");
  expect_refusal({"smooth", "--imu=", "--gnss", "b"}, "--imu has no value");
  expect_refusal({"smooth", "imu.csv"}, "unexpected 'imu.csv'");
  expect_refusal({"smoth"}, "did you mean 'smooth'");
  expect_refusal({"smooth", "--no-certificate", "--require-certificate"}, "contradicts");
}

TEST(Mounting, LettersAndAnglesAgree) {
  EXPECT_TRUE(parse_mounting("flu").isIdentity());
  EXPECT_TRUE(parse_mounting("FRD").isApprox(parse_mounting("180,0,0")));
  EXPECT_TRUE(parse_mounting("rfu").isApprox(parse_mounting("0,0,-90")));
  EXPECT_TRUE(parse_mounting("luf").isApprox(parse_mounting("90,0,90")));
  EXPECT_EQ(parse_mounting("ufl").col(0), Eigen::Vector3d::UnitZ());
}

class ConfigTest : public ::testing::Test {
 protected:
  Arguments with_config(const char* command, std::string_view text) const {
    return {command, "--config", folder.write("config.yaml", text)};
  }

  testing::ScratchFolder folder;
};

TEST_F(ConfigTest, FlagsWinWhereverTheyStand) {
  Arguments arguments = with_config("smooth", "gravity: 9.7\nplain: true\nGyro_Noise: 1e-3\n");
  arguments.insert(arguments.begin() + 1, {"--gravity", "9.8", "--plain=false"});
  const SmoothOptions options = parsed(arguments).smoothing;
  EXPECT_EQ(options.gravity, 9.8);
  EXPECT_FALSE(options.plain);
  EXPECT_EQ(options.noise.gyro_noise, 1e-3);
}

TEST_F(ConfigTest, TakesListsAndPathsBesideItself) {
  const Settings settings = parsed(
      with_config("simulate", "out: log\nlever-arm: [1, -2, 3]\noutage: [[1, 2], [5, 6]]\n"));
  EXPECT_EQ(settings.paths.out, folder / "log");
  EXPECT_EQ(settings.simulation.gnss.lever_arm, Eigen::Vector3d(1, -2, 3));
  EXPECT_EQ(settings.simulation.gnss.outages.at(1).start, 5);
}

TEST_F(ConfigTest, ReadsTheSameHoweverItWasSaved) {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : std::string("gravity: 9.7\r\n")) utf16 += {letter, '\0'};
  for (const std::string& text : {utf16,
                                  {"\xEF\xBB\xBFgravity: 9.7"},
                                  {"# Z\xFCrich\rgravity:\t'9.7' \r"},
                                  {"---\n{\"gravity\": 9.7}\n"}}) {
    EXPECT_EQ(parsed(with_config("smooth", text)).smoothing.gravity, 9.7) << text;
  }
}

TEST_F(ConfigTest, InspectTakesTheFileOfSmooth) {
  EXPECT_EQ(parsed(with_config("inspect", "gravity: 9.7\nimu-rate: 50\n")).imu_reading.rate, 50);
}

TEST_F(ConfigTest, ARefusalNamesTheLineAndTheCause) {
  expect_refusal(with_config("smooth", "plain: yes\ngravty: 9"),
                 "line 2: unknown option 'gravty'; did you mean 'gravity'");
  expect_refusal(with_config("smooth", "new-option: 1\nformat_version: 2"),
                 "format_version is '2'");
  expect_refusal(with_config("smooth", "gyro-walk: 1\ngyro_walk: 2"), "given twice");
  expect_refusal(with_config("smooth", "gravity:"), "has no value");
  expect_refusal(with_config("smooth", "gravity: {g: 9}"), "a number, a word or a list");
  expect_refusal(with_config("smooth", "gravity = 9"), "'option: value'");
  expect_refusal(with_config("smooth", "lever-arm: [1, 2"), "not valid YAML");
}

}  // namespace
}  // namespace certinav::cli
