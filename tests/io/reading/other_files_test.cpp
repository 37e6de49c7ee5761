#include "geometry/earth.h"
#include "reading.h"
#include "samples.h"
#include "support/scratch_folder.h"

namespace certinav::testing {
namespace {

TEST(TrajectoryFile, TumAndEurocOrderTheQuaternionDifferently) {
  const ScratchFolder folder;
  const Trajectory tum =
      read_trajectory(folder.write("tum", "# timestamp tx ty tz qx qy qz qw\n" + kTumSample));
  const Trajectory bare = read_trajectory(folder.write("bare", kTumSample));
  const Trajectory euroc = read_trajectory(
      folder.write("euroc", "1700000000250000000,1,2,3,0.8,0,0,0.6,4,5,6,7,8,9,10,11,12\n"));
  for (const Trajectory& trajectory : {tum, bare, euroc}) {
    const TrajectoryPoint& point = trajectory.points[0];
    EXPECT_EQ(stamp_of(point, trajectory.clock), 1700000000.25);
    EXPECT_TRUE(is_near(point.state.position, 1, 2, 3));
    EXPECT_TRUE(is_near(point.state.rotation.col(0), 0.28, 0.96, 0));
  }
  EXPECT_FALSE(tum.has_velocity || tum.has_bias);
  EXPECT_TRUE(is_near(euroc.points[0].state.velocity, 4, 5, 6));
  EXPECT_TRUE(is_near(euroc.points[0].bias.tail<3>(), 10, 11, 12));
  EXPECT_REFUSAL(read_trajectory(folder.write("bad", "0 1 2 3 0 0 0 2\n")), "norm is 2");
  EXPECT_REFUSAL(read_trajectory(folder.write("fixes", kGnssSample)), "qw");
}

TEST(TrajectoryFile, FindsTheOriginOfItsLocalFrame) {
  const ScratchFolder folder;
  const Eigen::Vector3d place = LocalFrame({48, 11, 500}).to_geodetic({30e3, -20e3, 50});
  const Trajectory trajectory = read_trajectory(folder.write(
      "trajectory.csv",
      fmt::format("time,x,y,z,qw,qx,qy,qz,lat,lon,height\n0,30e3,-20e3,50,1,0,0,0,{},{},{}\n",
                  place.x(), place.y(), place.z())));
  EXPECT_TRUE(is_near(trajectory.origin.value(), 48, 11, 500, 1e-6));
}

TEST(TrajectoryFile, RefusesALatitudeThatIsNotOnTheEarth) {
  const ScratchFolder folder;
  for (const char* text :
       {"time,qw,qx,qy,qz,lat,lon,height\n0,1,0,0,0,4008,11,500\n",
        "time,x,y,z,qw,qx,qy,qz,lat,lon,height\n0,1,2,3,1,0,0,0,4008,11,500\n"}) {
    EXPECT_REFUSAL(read_trajectory(folder.write("poses", text)), "line 2: the latitude");
  }
}

TEST(NoiseFile, ReadsKalibrAndImuUtils) {
  const ScratchFolder folder;
  const ImuNoise kalibr =
      read_noise(folder.write("kalibr", replaced(kNoiseSample, "\n  ", "\r\n\t")));
  EXPECT_EQ(kalibr.gyro_noise, 1e-4);
  EXPECT_EQ(kalibr.accel_noise, 2e-3);
  EXPECT_EQ(kalibr.gyro_walk, 4e-5);
  EXPECT_EQ(kalibr.accel_walk, 3e-3);
  const ImuNoise utils = read_noise(folder.write(
      "utils", "%YAML:1.0\n---\nGyr:\n  avg-axis:\n    gyr_n: 0,002\n  x-axis:\n    gyr_n: 0.5\n"));
  EXPECT_EQ(utils.gyro_noise, 2e-3);
  EXPECT_FALSE(utils.accel_noise);
  EXPECT_REFUSAL(read_noise(folder.write("minus", replaced(kNoiseSample, "4.0", "-4.0"))),
                 "line 5");
  EXPECT_REFUSAL(read_noise(folder.write("loop", "a: &a {b: *a, c: *a}\n")), "no noise figures");
  EXPECT_REFUSAL(read_noise(folder.write("broken", "a: [1\n")), "not valid YAML");
}

TEST(NoiseFile, FiguresPerSampleBecomeDensities) {
  // One IMU at 100 Hz. The floor of an Allan deviation is found here by search.
  const auto floor_of = [](double noise, double walk) {
    double least = HUGE_VAL;
    for (int k = 1; k < 10'000; ++k) {
      const double tau = k / 100.0;
      least = std::min(least, std::sqrt(noise * noise / tau + walk * walk * tau / 3));
    }
    return least;
  };
  const std::pair<std::string, const char*> files[] = {
      {fmt::format("Gyr:\n  avg-axis:\n    gyr_n: 0.01\n    gyr_w: {}\nAcc:\n  avg-axis:\n    "
                   "acc_n: 0.1\n    acc_w: {}\n",
                   floor_of(1e-3, 1e-4), floor_of(1e-2, 1e-3)),
       "as imu_utils means them"},
      {"acc_n: 0.1414214\ngyr_n: 0.01414214\nacc_w: 0.01\ngyr_w: 0.001\n", "as VINS means them"}};
  const ScratchFolder folder;
  for (const auto& [text, assumption] : files) {
    std::vector<std::string> warnings;
    const ImuNoise noise = read_noise(folder.write("noise", text), 100, warnings);
    EXPECT_NEAR(noise.gyro_noise.value(), 1e-3, 1e-8);
    EXPECT_NEAR(noise.accel_noise.value(), 1e-2, 1e-7);
    EXPECT_NEAR(noise.gyro_walk.value(), 1e-4, 1e-9);
    EXPECT_NEAR(noise.accel_walk.value(), 1e-3, 1e-8);
    EXPECT_TRUE(says(warnings, assumption));
  }
  EXPECT_REFUSAL(read_noise(folder.write("deep", std::string(5000, '[') + std::string(5000, ']'))),
                 "nested too deeply");
}

TEST(TimeList, KeepsRepeatsAndNamesWhatIsWrong) {
  const ScratchFolder folder;
  EXPECT_EQ(read_times(folder.write("repeats", "2.5\n1.5\n1.5\n3"), {}),
            (std::vector{2.5, 1.5, 1.5, 3.0}));
  for (const char* text :
       {"frame,file\n1,a\n2,b\n", "x,y,z\n1.5,2,3\n", "a 1.5\nb 2.5\n", "name\nfirst\n"}) {
    EXPECT_REFUSAL(read_times(folder.write("untimed", text), {}), "no column for the time");
  }
}

TEST(OtherFiles, WarnOfALastLineThatIsCutOff) {
  const ScratchFolder folder;
  for (const char* text : {"1700000000500\n1700000001500\n17000", "0.12345\n1.12345\n2.12345\n3.1",
                           "time,name\n1.5,a\n2.5,b\n3."}) {
    std::vector<std::string> warnings;
    EXPECT_EQ(read_times(folder.write("times", text), {}, warnings).size(),
              text[0] == '0' ? 3U : 2U);
    EXPECT_TRUE(says(warnings, "cut off")) << text;
  }
  const std::string poses =
      "1 1 2 3 0 0 0.6000 0.8000\n2 1 2 3 0 0 0.6000 0.8000\n3 1 2 3 0 0 0.6000 0.8000\n";
  for (const char* last : {"4 1 2", "4 1 2 3 0 0 0.6000 0."}) {
    std::vector<std::string> warnings;
    EXPECT_EQ(read_trajectory(folder.write("poses", poses + last), warnings).points.size(), 3U);
    EXPECT_TRUE(says(warnings, "cut off"));
  }
}

TEST(TimeList, CountsFromTheGivenClock) {
  const ScratchFolder folder;
  const Clock clock = {1700000000, TimeScale::kGps};
  const std::vector<double> expected = {0.5, 60.25};
  for (const char* text :
       {"1700000000.5\n1700000060.25\n", "when\n1700000000.5\n1700000060.25",
        "#timestamp [ns],filename\n1700000000500000000,a.png\n1700000060250000000,b.png\n",
        "2023-11-14T22:13:02.5Z\n2023-11-14T22:14:02.25Z\n"}) {
    EXPECT_EQ(read_times(folder.write("times", text), clock), expected) << text;
  }
  EXPECT_REFUSAL(read_times(folder.write("commas", "12,5\n13,5\n"), clock), "decimal point");
}

}  // namespace
}  // namespace certinav::testing
