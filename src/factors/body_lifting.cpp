// The body factor lifts E = M' N, alpha = R' a and beta = R' c. With U = I + D, its atoms are
//
//     D                    h, S: I + hat(h) + S = F = M* E N*'     K = G - D - (F - I) = D (F - I)
//     y = R* (alpha - alpha*)                                      e = a - a* - D a* - y = D y
//
// and a second y and e for c / dt - a / 2, in which the accelerometer's bias cancels.
#include <cmath>
#include <numbers>

#include "certinav/error.h"
#include "factors/lifting.h"
#include "geometry/rotation.h"
#include "qcqp/identities.h"

namespace certinav {
namespace {

std::shared_ptr<const sdp::Identities> body_identities() {
  using qcqp::Symbolic;
  const Symbolic I = Symbolic::identity();
  const Symbolic U = I + Symbolic::atoms(1, 3, 3);
  const Symbolic F = I + hat(Symbolic::atoms(10, 3, 1)) + Symbolic::symmetric_atoms(13);
  const Symbolic V = U + F - I + Symbolic::atoms(19, 3, 3);
  std::vector<qcqp::Rotated> pairs;
  for (const int first : {28, 31}) {
    const Symbolic y = Symbolic::atoms(first, 3, 1);
    pairs.push_back({y + Symbolic::atoms(first + 6, 3, 1), y});
  }

  qcqp::IdentityBuilder builder({{9, 1}, {3, 2}, {6, 3}, {9, 3}, {6, 1}, {6, 2}});
  builder.define_inherited(qcqp::orthonormal_columns(U));
  builder.define(qcqp::orthonormal_columns(F));
  builder.define({U * F - V});
  for (const auto& [world, body] : pairs) builder.define({U * body - world});
  builder.add_redundant(qcqp::redundant_rotation(U));
  builder.add_redundant({U.transposed() * V - F, V * F.transposed() - U});
  builder.add_redundant(qcqp::orthonormal_columns(V));
  builder.add_redundant(qcqp::rotated_back(U, pairs));
  builder.add_redundant(qcqp::rotated_cross_products(U, pairs[0]));
  builder.end_essentials();
  builder.add_redundant(qcqp::rotated_cross_products(U, pairs[1]));
  builder.add_redundant(qcqp::redundant_rotation(F));
  builder.add_handed_on(qcqp::redundant_rotation(V));
  return builder.build();
}

}  // namespace

Lifting body_lifting(const EdgeCentre& centre, const LiftingInput& input) {
  using namespace qcqp;
  using std::numbers::sqrt2;
  static const auto identities = body_identities();
  const Preintegration& imu = centre.imu;
  const Eigen::Index width = input.D.cols();
  const auto own = [&](int first, int count, double scale) {
    return coordinates(input.own + first, count, scale, width);
  };

  sdp::Matrix root = imu.covariance;
  if (!sdp::cholesky(root))
    throw InputError("a pre-integrated covariance is not positive definite");
  root.triangularView<Eigen::StrictlyUpper>().setZero();
  const Eigen::Matrix3d E = centre.M.transpose() * centre.N;
  sdp::Vector white(9);
  white << vee_skew(E), centre.R.transpose() * centre.a - imu.velocity,
      centre.R.transpose() * centre.c - imu.position;
  white -= centre.correction;
  sdp::divide_left(root, sdp::Op::kPlain, white);
  // The cost (tau / 2) |sym(E) - I|^2 counts each entry off the diagonal twice.
  sdp::Vector symmetric_sigma = sdp::Vector::Constant(6, centre.sigma[0]);
  symmetric_sigma.head(3) *= sqrt2;

  Lifting out;
  out.identities = identities;
  out.residual = own(0, 15, 1);
  out.residual.col(0) << white,
      symmetric_part(constant(E - Eigen::Matrix3d::Identity(), 1)).cwiseQuotient(symmetric_sigma);

  const Affine change =
      transformed(root, own(0, 9, 1)) + transformed(imu.bias_jacobian, input.bias);
  const Affine change_of_E =
      hat(Affine(change.topRows(3))) + symmetric(symmetric_sigma.asDiagonal() * own(9, 6, 1));
  const Affine H = sandwich(centre.M, change_of_E, centre.N.transpose());
  // A certificate's curvature in K lies between the gyro's and the GNSS's, as 1 / sigma.
  const Affine K = own(15, 9, 0.02 * std::sqrt(centre.sigma[0]));
  const Affine y = transformed(centre.R, change.middleRows(3, 3));
  const Affine second_y = transformed(centre.R, change.bottomRows(3)) / imu.duration - 0.5 * y;
  const Affine e = own(24, 3, Scales::kMotion);
  const Affine second_e = own(27, 3, Scales::kMotion);
  out.atoms = stack({coordinates(0, 1, 1, width), input.D, skew_part(H), symmetric_part(H), K, y,
                     second_y, e, second_e});
  out.G = input.D + H + K;
  out.a = times(input.D, centre.a) + y + e;
  out.c = times(input.D, centre.c) + imu.duration * (second_y + second_e + 0.5 * (y + e));
  return out;
}

}  // namespace certinav
