#include "certinav/io/write.h"

#include <gtest/gtest.h>

#include <limits>

#include "certinav/error.h"
#include "certinav/io/read.h"
#include "geometry/rotation.h"
#include "io/writers/row.h"
#include "io/writers/vehicle_angles.h"
#include "sensors/constants.h"
#include "support/scratch_folder.h"

namespace certinav {
namespace {

/// Two points, 200 m apart along x.
Trajectory two_points(const std::optional<Eigen::Vector3d>& origin) {
  Trajectory trajectory{{{0.000000001, {}}, {1.25, {}}}, {1'403'636'579}, origin};
  trajectory.points[0].state = {exp_map({0.3, -2.0, 1.0}), {1, 2, 3}, {-100, 0, 0}};
  trajectory.points[1].state = {exp_map({0, 0, 3.1}), {1.0 / 3, 0, 0}, {100, 0, 0}};
  trajectory.points[1].bias << 1e-3, 2e-3, 3e-3, 0.1, 0.2, 0.3;
  return trajectory;
}

TEST(FormatStamp, KeepsNanosecondsOnEitherSideOfZero) {
  EXPECT_EQ(format_stamp(1'403'636'579, 0.758555392), "1403636579.758555392");
  EXPECT_EQ(format_stamp(1'403'636'579, 36'000.000000001), "1403672579.000000001");
  EXPECT_EQ(format_stamp(10, -0.25), "9.75");
  EXPECT_EQ(format_stamp(0, -0.25), "-0.25");
  EXPECT_EQ(format_stamp(-3, 0.5), "-2.5");
  EXPECT_EQ(format_stamp(0, 9.9999999999), "10");
  EXPECT_EQ(format_stamp(0, -1e-12), "0");
}

TEST(WriteTrajectory, ReadsBackTheSameInBothTableFormats) {
  const testing::ScratchFolder folder;
  const Trajectory written = two_points({});
  for (const char* name : {"a.csv", "a.tum"}) {
    write_trajectory(folder / name, written);
    const Trajectory read = read_trajectory(folder / name);
    ASSERT_EQ(read.points.size(), 2U);
    for (int i = 0; i < 2; ++i) {
      const TrajectoryPoint &got = read.points[i], &wanted = written.points[i];
      EXPECT_NEAR(static_cast<double>(read.clock.epoch - written.clock.epoch) + got.time,
                  wanted.time, 1e-12);
      EXPECT_EQ(got.state.position, wanted.state.position);
      EXPECT_TRUE(got.state.rotation.isApprox(wanted.state.rotation, 1e-14));
    }
  }
  const TrajectoryPoint last = read_trajectory(folder / "a.csv").points[1];
  EXPECT_EQ(last.state.velocity, written.points[1].state.velocity);
  EXPECT_EQ(last.bias, written.points[1].bias);
}

TEST(WriteTrajectory, RefusesWhatItCannotWriteAndLeavesNoFile) {
  const testing::ScratchFolder folder;
  Trajectory broken = two_points(Eigen::Vector3d(47, 8, 400));
  broken.points[1].state.position.y() = std::numeric_limits<double>::quiet_NaN();
  for (const char* name : {"a.csv", "a.tum", "a.kml", "a.geojson"}) {
    EXPECT_THROW(write_trajectory(folder / name, broken), InputError) << name;
  }
  EXPECT_THROW(write_trajectory(folder / "local.kml", two_points({})), InputError);
  EXPECT_THROW(write_trajectory(folder / "a.xlsx", two_points({})), InputError);
  EXPECT_TRUE(folder.names().empty());
}

TEST(WriteTrajectory, CutsAMapAtTheAntimeridian) {
  const testing::ScratchFolder folder;
  write_trajectory(folder / "a.geojson", two_points(Eigen::Vector3d(0, 180, 0)));
  const std::string text = folder.read("a.geojson");
  // 100 m along the equator is 100 / 6378137 rad.
  for (const char* part : {"MultiLineString", "[179.999101685,", "[180.000000000,",
                           "[-180.000000000,", "[-179.999101685,"}) {
    EXPECT_NE(text.find(part), std::string::npos) << part << " is not in " << text;
  }
}

TEST(WriteGnss, LeavesEmptyWhatWasNotMeasured) {
  const testing::ScratchFolder folder;
  GnssLog log;
  log.fixes = {{1, {1, 2, 3}, 4 * Eigen::Matrix3d::Identity(), Eigen::Vector3d(7, 8, 9)},
               {2, {4, 5, 0}, Eigen::Matrix3d::Identity(), {}}};
  log.fixes[1].position_covariance(2, 2) = std::numeric_limits<double>::infinity();
  write_gnss(folder / "gnss.csv", log);
  EXPECT_EQ(folder.read("gnss.csv"),
            "time,x,y,z,sx,sy,sz,vx,vy,vz\n1,1,2,3,2,2,2,7,8,9\n2,4,5,,1,1,,,,\n");
}

TEST(VehicleAngles, AreTheAerospaceAnglesOfAForwardRightDownImu) {
  Eigen::Matrix3d ned_to_enu;
  ned_to_enu << 0, 1, 0, 1, 0, 0, 0, 0, -1;
  const VehicleAngles vehicle({}, Eigen::Vector3d(1, -1, -1).asDiagonal());
  for (const Eigen::Vector3d& degrees :
       {Eigen::Vector3d(10, 20, 30), {-170, -60, 350}, {0, 90, 200}, {0, -90, 40}}) {
    const Eigen::Vector3d turn = degrees * kDegree;
    const NavState state{ned_to_enu * exp_map({0, 0, turn.z()}) * exp_map({0, turn.y(), 0}) *
                         exp_map({turn.x(), 0, 0})};
    EXPECT_LT((vehicle.angles(state) - degrees).norm(), 1e-9) << degrees.transpose();
  }
}

TEST(VehicleAngles, FollowTheLevelOfTheCurvedEarth) {
  // Pointing along the origin's east, from 1 degree east of it on the equator: the nose is up.
  const VehicleAngles vehicle(two_points(Eigen::Vector3d::Zero().eval()),
                              Eigen::Matrix3d::Identity());
  NavState state;
  state.position = 6'378'137 * Eigen::Vector3d(std::sin(kDegree), 0, std::cos(kDegree) - 1);
  EXPECT_LT((vehicle.angles(state) - Eigen::Vector3d(0, 1, 90)).norm(), 1e-9);
}

}  // namespace
}  // namespace certinav
