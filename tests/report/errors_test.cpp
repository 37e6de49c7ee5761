#include "certinav/report/errors.h"

#include <gtest/gtest.h>

#include "certinav/error.h"
#include "geometry/earth.h"
#include "geometry/rotation.h"

namespace certinav {
namespace {

/// A level circle of radius 20 m at 0.3 rad/s.
Trajectory circle_at(const std::vector<double>& times) {
  Trajectory circle;
  for (const double time : times) {
    const Eigen::Matrix3d turn = exp_map({0, 0, 0.3 * time});
    circle.points.push_back({time, {turn, 6 * turn.col(1), 20 * turn.col(0)}});
  }
  return circle;
}

TEST(Compare, GivesTheErrorsThatWerePutIn) {
  Trajectory estimate = circle_at({0, 1});
  estimate.points[1].state.position += Eigen::Vector3d(3, 0, 4);
  estimate.points[0].state.rotation = exp_map({0.1, 0, 0});
  const TrajectoryErrors errors = compare(estimate, circle_at({0, 1, 2}));
  EXPECT_TRUE(errors.points[1].position.isApprox(Eigen::Vector3d(3, 0, 4)));
  EXPECT_NEAR(errors.position.mean, 2.5, 1e-12);
  EXPECT_NEAR(errors.position.rms, std::sqrt(12.5), 1e-12);
  EXPECT_NEAR(errors.attitude.max, 0.1, 1e-12);
  EXPECT_EQ(errors.velocity.value().max, 0);
}

TEST(Compare, InterpolatesAlongTheCurveButNotAcrossAGap) {
  const TrajectoryErrors errors =
      compare(circle_at({-1, 0.5, 2.3, 10, 21}), circle_at({0, 1, 2, 3, 19, 20}));
  ASSERT_EQ(errors.points.size(), 2U);
  EXPECT_LT(errors.position.max, 1e-3);  // the chord is 0.22 m away
  EXPECT_LT(errors.attitude.max, 1e-12);
}

TEST(Compare, AllowsForAnotherOriginAndEpoch) {
  Trajectory reference = circle_at({0, 1, 2}), estimate = reference;
  reference.origin = {47, 8, 400};
  estimate.origin = {47.5, 9, 100};
  estimate.clock.epoch = -1000;
  const LocalFrame from(*reference.origin), to(*estimate.origin);
  for (TrajectoryPoint& point : estimate.points) {
    point.time += 1000;
    point.state.position = to.to_local(from.to_geodetic(point.state.position));
    point.state.rotation = from.level_axes(to.origin()).transpose() * point.state.rotation;
  }
  const TrajectoryErrors errors = compare(estimate, reference);
  EXPECT_EQ(errors.points.size(), 3U);
  EXPECT_LT(errors.position.max, 1e-6);
  EXPECT_LT(errors.attitude.max, 1e-12);
}

TEST(Compare, RefusesAReferenceOfAnotherTime) {
  EXPECT_THROW(compare(circle_at({0, 1}), circle_at({5, 6})), InputError);
  EXPECT_THROW(compare(circle_at({0, 1}), {}), InputError);
}

}  // namespace
}  // namespace certinav
