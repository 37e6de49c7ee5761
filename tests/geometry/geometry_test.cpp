#include <gtest/gtest.h>

#include <numbers>

#include "geometry/earth.h"
#include "geometry/rotation.h"
#include "geometry/small_products.h"
#include "geometry/triple.h"
#include "geometry/whitening.h"
#include "support/draws.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

TEST(Triples, AgreeWithEigen) {
  testing::Draws draws(2);
  const Vector3d a = draws.normal(), b = draws.normal();
  const Matrix3d A = draws.rotation(), B = draws.rotation();
  EXPECT_NEAR(dot(triple(a), triple(b)), a.dot(b), 1e-14);
  EXPECT_TRUE(cross(triple(a), triad(B)).matrix().isApprox(hat(a) * B, 1e-14));
  EXPECT_TRUE(outer(triple(a), triple(b)).matrix().isApprox(a * b.transpose(), 1e-14));
  EXPECT_TRUE((triad(A) * triad(B)).matrix().isApprox(A * B, 1e-14));
  EXPECT_TRUE(cayley_triad(triple(a)).matrix().isApprox(cayley(a), 1e-14));
}

/// Each product is rounded before it is added, and the sum runs in order.
double plain_sum(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b, int row, int column) {
  double sum = 0;
  for (int k = 0; k < a.cols(); ++k) {
    const volatile double term = a(row, k) * b(k, column);
    sum += term;
  }
  return sum;
}

TEST(SmallProducts, GiveTheBitsOfPlainLoopsAtEveryShape) {
  constexpr int kDepth = 7;
  testing::Draws draws(3);
  const auto draw = [&] { return draws.normal<1>()[0]; };
  for (int rows = 4; rows <= 52; rows += 4) {
    for (const int columns : {1, rows - 1, rows}) {
      const Eigen::MatrixXd a = Eigen::MatrixXd::NullaryExpr(rows, kDepth, draw);
      const Eigen::MatrixXd b = Eigen::MatrixXd::NullaryExpr(kDepth, columns, draw);
      const Eigen::MatrixXd across = a.transpose();
      Eigen::MatrixXd whole = Eigen::MatrixXd::Ones(rows, columns), lower = whole;
      add_product(-1, {a.data(), rows}, {b.data(), 1, kDepth}, {whole.data(), rows},
                  {rows, kDepth, columns});
      add_lower_square(-1, {a.data(), rows}, {lower.data(), rows}, {rows, kDepth, columns});
      for (int j = 0; j < columns; ++j) {
        for (int i = 0; i < rows; ++i) ASSERT_EQ(whole(i, j), 1 - plain_sum(a, b, i, j));
        for (int i = j; i < rows; ++i) ASSERT_EQ(lower(i, j), 1 - plain_sum(a, across, i, j));
      }
    }
  }
}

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
