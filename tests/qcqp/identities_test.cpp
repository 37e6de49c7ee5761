#include "qcqp/identities.h"

#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <stdexcept>

#include "certinav/error.h"
#include "qcqp/affine.h"
#include "qcqp/expression_parts.h"

namespace certinav::qcqp {
namespace {

const Symbolic kRotation = Symbolic::identity() + Symbolic::atoms(1, 3, 3);

std::shared_ptr<const sdp::Identities> rotation_identities() {
  IdentityBuilder builder({{9, 1}});
  builder.define(orthonormal_columns(kRotation));
  builder.add_redundant(redundant_rotation(kRotation));
  return builder.build();
}

sdp::Vector values_at(const Eigen::Matrix3d& R) {
  const Eigen::Matrix3d D = R - Eigen::Matrix3d::Identity();
  sdp::Vector atoms(10);
  atoms << 1, D.reshaped();
  return sdp::evaluate_forms(rotation_identities()->forms, atoms * atoms.transpose());
}

TEST(Identities, ARotationHasSixDefinitionsAndFourteenMoreWithoutAGradient) {
  const auto identities = rotation_identities();
  ASSERT_EQ(identities->size(), 20);
  ASSERT_EQ(identities->redundant_begin, 6);
  for (int i = 0; i < identities->size(); ++i) {
    EXPECT_EQ(identities->forms[i].front().first == 0, i < 6) << i;
  }
}

TEST(Identities, VanishAtRotationsAndNotAtAReflection) {
  const Eigen::Vector3d axis = Eigen::Vector3d(1, -2, 3).normalized();
  for (const double angle : {0.0, 1e-9, 1.0, 3.141592653589793}) {
    EXPECT_LT(values_at(Eigen::AngleAxisd(angle, axis).matrix()).norm(), 1e-14);
  }
  EXPECT_GT(values_at(Eigen::Vector3d(1, 1, -1).asDiagonal()).norm(), 1);
}

TEST(Identities, ARepeatedOrFalseOneIsRefused) {
  IdentityBuilder builder({{9, 1}});
  builder.define(orthonormal_columns(kRotation));
  EXPECT_THROW(builder.add_redundant(orthonormal_columns(kRotation)), std::logic_error);
  EXPECT_THROW(builder.add_redundant({kRotation * kRotation}), std::logic_error);
  EXPECT_THROW(kRotation * kRotation * kRotation, std::logic_error);
}

TEST(Affine, ActsAsTheMatricesThatItStandsFor) {
  Eigen::Matrix3d A, B, X;
  A << 1, 2, 3, 4, 5, 6, 7, 8, 10;
  B << 0, 1, 5, -2, 3, 1, 4, 4, -1;
  X << 2, -1, 0, 3, 1, 7, -5, 2, 2;
  const Affine x = constant(X, 1);
  const Eigen::Matrix3d product = A * X * B;
  const Eigen::Vector3d column = X * B.col(1);
  EXPECT_EQ(sandwich(A, x, B), constant(product, 1));
  EXPECT_EQ(times(x, B.col(1)), constant(column, 1));
  EXPECT_EQ(Affine(hat(skew_part(x)) + symmetric(symmetric_part(x))), x);
}

TEST(Expression, KeepsItsCoefficientsAndRefusesWrongSizes) {
  const Expression x = ExpressionParts::variable(4, 3);
  const Expression y = (3 * x - Eigen::Vector3d(2, 4, 6) + x).segment(1, 2) / 2;
  EXPECT_EQ(ExpressionParts::constant(y), Eigen::Vector2d(-2, -3));
  EXPECT_EQ(ExpressionParts::coefficients(y).at(4), 2 * Eigen::Matrix3d::Identity().bottomRows(2));
  EXPECT_THROW(x + y, InputError);
  EXPECT_THROW(x.segment(2, 2), InputError);
  EXPECT_THROW(transform(Eigen::Matrix2d::Identity(), x), InputError);
}

}  // namespace
}  // namespace certinav::qcqp
