#include <gtest/gtest.h>

#include <numbers>

#include "geometry/earth.h"
#include "geometry/rotation.h"
#include "geometry/whitening.h"
#include "support/draws.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

TEST(Rotation, MapsAgreeFromZeroToAHalfTurn) {
  const Vector3d axis = Vector3d(1, -2, 2) / 3;
  for (const double angle : {0.0, 1e-12, 1e-5, 1.0, std::numbers::pi - 1e-6}) {
    const Matrix3d R = exp_map(angle * axis);
    EXPECT_LT((log_map(R) - angle * axis).norm(), 1e-9) << angle;
    EXPECT_LT((cayley(2 * std::tan(angle / 2) * axis) - R).norm(), 1e-9) << angle;
    EXPECT_LT((nearest_rotation(3 * R) - R).norm(), 1e-12) << angle;
  }
}

TEST(Rotation, RightJacobiansMatchFiniteDifferences) {
  testing::Draws draws(1);
  for (const double size : {0.0, 1e-4, 1.0}) {
    const Vector3d phi = draws.normal(size);
    const Vector3d step = draws.normal(1e-7);
    const Vector3d by_exp = log_map(exp_map(phi).transpose() * exp_map(phi + step));
    const Vector3d by_cayley = log_map(cayley(phi).transpose() * cayley(phi + step));
    EXPECT_LT((by_exp - exp_right_jacobian(phi) * step).norm(), 1e-12);
    EXPECT_LT((by_cayley - cayley_right_jacobian(phi) * step).norm(), 1e-12);
  }
}

TEST(Whitening, WhitensWhatIsPositiveDefiniteAndFlagsTheRest) {
  const Matrix3d root = Matrix3d::Map(testing::Draws(2).normal<9>().eval().data());
  const Matrix3d covariance = root * root.transpose();
  const Matrix3d whitener = whitening(covariance);
  EXPECT_TRUE((whitener * covariance * whitener.transpose()).isIdentity(1e-10));
  EXPECT_FALSE(whitening<3>(Vector3d(1, -1, 1).asDiagonal()).allFinite());
}

TEST(LocalFrame, FollowsTheEllipsoidFarFromItsOrigin) {
  const LocalFrame frame({0, 0, 0});
  const double radius = 6378137;
  const double angle = 3 * std::numbers::pi / 180;
  const Vector3d local = frame.to_local({0, 3, 0});
  EXPECT_LT((local - radius * Vector3d(std::sin(angle), 0, std::cos(angle) - 1)).norm(), 1e-6);
  EXPECT_LT((frame.to_geodetic(local) - Vector3d(0, 3, 0)).norm(), 1e-7);
  const Vector3d up = frame.level_axes({0, 3, 0}).col(2);
  EXPECT_LT((up - Vector3d(std::sin(angle), 0, std::cos(angle))).norm(), 1e-12);
  // Normal gravity at the equator is one of the published constants of WGS 84.
  EXPECT_LT((frame.gravity(local) + 9.7803253359 * up).norm(), 1e-8);
  EXPECT_LT((frame.earth_rate() - Vector3d(0, 7.292115e-5, 0)).norm(), 1e-15);
}

}  // namespace
}  // namespace certinav
