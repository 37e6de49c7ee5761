// The body factor lifts E = M' N, alpha = R' a and beta = R' c. With U = I + D, its atoms are
//
//     D                    h, S: I + hat(h) + S = F = M* E N*'     K = G - D - (F - I) = D (F - I)
//     y = R* (alpha - alpha*)                                      e = a - a* - D a* - y = D y
//
// and a second y and e for c / dt - a / 2, in which the accelerometer's bias cancels.
//
// Both K and e are products with D of something that is the bias's effect, b, plus noise, n. Where
// the biases are confined, |b| has a bound B. No rotation moves a vector by more than twice its
// length, nor by more than |D| / sqrt(2) times it. So
//
//     |e|^2 <= B^2 |D|^2 + 8 |n|^2        |K|^2 <= 2 B^2 |D|^2 + 8 |hat(n) + S|^2.
//
// Each of these is an identity with the square of a slack. They let the relaxation chain the edges'
// increments, which it can otherwise do only as far as the bias prior allows.
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "certinav/error.h"
#include "factors/lifting.h"
#include "geometry/rotation.h"
#include "geometry/whitening.h"
#include "qcqp/identities.h"

namespace certinav {
namespace {

/// Their atoms follow the 40 of the lifting, as `confined_atoms` lists them.
qcqp::Equations confined_products() {
  using qcqp::Symbolic;
  const auto square = [](int first, int count, double weight = 1) {
    const Symbolic x = Symbolic::atoms(first, count, 1);
    Symbolic out(1, 1);
    qcqp::accumulate(out(0, 0), weight, (x.transposed() * x)(0, 0));
    return out;
  };
  return {square(1, 9) + square(40, 3) - square(43, 4),
          square(1, 9) + square(47, 3) - square(50, 4),
          square(54, 12) + square(13, 3, 8) + square(16, 3, 16) - square(19, 9) - square(66, 1)};
}

/// A vector less the bias's part of it, and the most that the length of that part can be.
std::pair<qcqp::Affine, double> noise_and_bound(qcqp::Affine vector, const Confinement& ball,
                                                const Scales& scales) {
  double bound = 0;
  for (const int sensor : {0, 1}) {
    auto columns = vector.middleCols<3>(ball.first_bias + 3 * sensor);
    const Eigen::Matrix3d J = columns / scales.bias[3 * sensor];
    bound += ball.radii[sensor] * std::sqrt(eigenvalue_bound(J.transpose() * J));
    columns.setZero();
  }
  return {std::move(vector), bound};
}

/// For each y and e, the terms of its inequality over B, and then the slack. For K, those that are
/// no atoms yet. A slack's unit is that of its product.
qcqp::Affine confined_atoms(const qcqp::Affine& atoms, const Confinement& ball,
                            const Scales& scales, double unit_of_K) {
  using std::numbers::sqrt2;
  const auto slack = [&](int index, double unit) {
    return qcqp::coordinates(ball.first_slack + index, 1, unit, atoms.cols());
  };
  const auto of_vector = [&](int index) -> qcqp::Affine {
    const auto [noise, B] = noise_and_bound(atoms.middleRows(28 + 3 * index, 3), ball, scales);
    return qcqp::stack({2 * sqrt2 * noise, atoms.middleRows(34 + 3 * index, 3),
                        slack(index, Scales::kMotion)}) /
           B;
  };
  const auto [noise, B] = noise_and_bound(atoms.middleRows(10, 3), ball, scales);
  return qcqp::stack({of_vector(0), of_vector(1), sqrt2 * B * atoms.middleRows(1, 9), 4 * noise,
                      slack(2, unit_of_K)});
}

std::shared_ptr<const sdp::Identities> body_identities(bool confined) {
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

  qcqp::IdentityBuilder builder({{9, 1}, {3, 2}, {6, 3}, {9, 3}, {6, 1}, {6, 2}, {27, 1}});
  builder.define_inherited(qcqp::orthonormal_columns(U));
  builder.define(qcqp::orthonormal_columns(F));
  builder.define({U * F - V});
  for (const auto& [world, body] : pairs) builder.define({U * body - world});
  builder.add_redundant(qcqp::redundant_rotation(U));
  builder.add_redundant({U.transposed() * V - F, V * F.transposed() - U});
  builder.add_redundant(qcqp::orthonormal_columns(V));
  builder.add_redundant(qcqp::rotated_back(U, pairs));
  builder.add_redundant(qcqp::rotated_cross_products(U, pairs[0]));
  if (confined) builder.add_unreduced(confined_products());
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
  static const std::array identities = {body_identities(false), body_identities(true)};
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
  out.identities = identities[input.confinement ? 1 : 0];
  out.residual = own(0, 15, 1);
  out.residual.col(0) << white,
      symmetric_part(constant(E - Eigen::Matrix3d::Identity(), 1)).cwiseQuotient(symmetric_sigma);

  const Affine change =
      transformed(root, own(0, 9, 1)) + transformed(imu.bias_jacobian, input.bias);
  const Affine change_of_E =
      hat(Affine(change.topRows(3))) + symmetric(symmetric_sigma.asDiagonal() * own(9, 6, 1));
  const Affine H = sandwich(centre.M, change_of_E, centre.N.transpose());
  // A certificate's curvature in K lies between the gyro's and the GNSS's, as 1 / sigma.
  const double unit_of_K = 0.02 * std::sqrt(centre.sigma[0]);
  const Affine K = own(15, 9, unit_of_K);
  const Affine y = transformed(centre.R, change.middleRows(3, 3));
  const Affine second_y = transformed(centre.R, change.bottomRows(3)) / imu.duration - 0.5 * y;
  const Affine e = own(24, 3, Scales::kMotion);
  const Affine second_e = own(27, 3, Scales::kMotion);
  out.atoms = stack({coordinates(0, 1, 1, width), input.D, skew_part(H), symmetric_part(H), K, y,
                     second_y, e, second_e});
  if (input.confinement)
    out.atoms =
        stack({out.atoms, confined_atoms(out.atoms, *input.confinement, input.scales, unit_of_K)});
  out.G = input.D + H + K;
  out.a = times(input.D, centre.a) + y + e;
  out.c = times(input.D, centre.c) + imu.duration * (second_y + second_e + 0.5 * (y + e));
  return out;
}

}  // namespace certinav
