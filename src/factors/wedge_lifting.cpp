// The published factor lifts Y = M hat(xi), Y' = N hat(xi), Wv = R uv and Wp = R up, where
// (xi, uv, up) is the bias correction. With U = I + D and V = I + G, its atoms are D, G - D and
//
//     x = M* (xi - xi*)      K = D hat(x), so that Y = U (hat(x) + hat(M* xi*)) M*
//     y = R* (uv - uv*)      e = D y,      so that Wv = U (y + R* uv*)
//
// with a second x and K for N and Y', and a second y and e for Wp.
#include <Eigen/LU>
#include <array>
#include <numbers>

#include "factors/lifting.h"
#include "geometry/rotation.h"
#include "qcqp/identities.h"

namespace certinav {
namespace {

/// `centres` are M* xi* and N* xi*. Moving a lift's origin to the centre changes each set by
/// multiples of the primary constraints, except B1, which therefore needs them.
std::shared_ptr<const sdp::Identities> wedge_identities(
    const WedgeConstraints& sets, const std::array<Eigen::Vector3d, 2>& centres) {
  using qcqp::Symbolic;
  const Symbolic U = Symbolic::identity() + Symbolic::atoms(1, 3, 3);
  const std::array<Symbolic, 2> frames = {U, U + Symbolic::atoms(10, 3, 3)};
  std::vector<Symbolic> x, Y, y, W;
  for (int i = 0; i < 2; ++i) {
    x.push_back(Symbolic::atoms(19 + 3 * i, 3, 1));
    Y.push_back(hat(x[i]) + Symbolic::atoms(25 + 9 * i, 3, 3));
    y.push_back(Symbolic::atoms(43 + 3 * i, 3, 1));
    W.push_back(y[i] + Symbolic::atoms(49 + 3 * i, 3, 1));
  }

  qcqp::IdentityBuilder builder({{9, 1}, {9, 2}, {6, 1}, {18, 2}, {6, 1}, {6, 2}});
  builder.define_inherited(qcqp::orthonormal_columns(U));
  builder.define(qcqp::orthonormal_columns(frames[1]));
  for (int i = 0; i < 2; ++i) {
    builder.define({frames[i].transposed() * Y[i] - hat(x[i]), U.transposed() * W[i] - y[i]});
  }
  builder.add_redundant(qcqp::redundant_rotation(U, sets.a1));
  for (int i = 0; i < 2; ++i) {
    const Symbolic X = hat(x[i]);
    if (sets.d1) builder.add_redundant({frames[i] * X - Y[i], U * y[i] - W[i]});
    if (sets.b2) {
      builder.add_redundant({(Y[i].transposed() * Y[i] - X.transposed() * X).lower_triangle()});
    }
    if (sets.c1) builder.add_redundant({W[i].transposed() * W[i] - y[i].transposed() * y[i]});
  }
  if (sets.d1) builder.add_redundant({W[0].transposed() * W[1] - y[0].transposed() * y[1]});
  for (int i = 0; sets.b1 && i < 2; ++i) {
    const Symbolic at(centres[i]);
    builder.add_unreduced({Y[i] * (x[i] + at) + frames[i] * (hat(at) * x[i])});
  }
  builder.add_handed_on(qcqp::redundant_rotation(frames[1], sets.a1));
  return builder.build();
}

}  // namespace

Lifting wedge_lifting(const EdgeCentre& centre, const LiftingInput& input,
                      const WedgeConstraints& constraints) {
  using namespace qcqp;
  using Eigen::Matrix3d;
  const Preintegration& imu = centre.imu;
  const Eigen::Index width = input.D.cols();
  const auto own = [&](int first, int count, double scale) {
    return coordinates(input.own + first, count, scale, width);
  };
  const Matrix3d I = Matrix3d::Identity();
  const Eigen::Vector3d xi = centre.correction.head<3>();
  const Matrix3d X = certinav::hat(xi);
  const Eigen::Vector3d uv = centre.R * centre.correction.segment<3>(3);
  const Eigen::Vector3d up = centre.R * centre.correction.tail<3>();
  const Eigen::Vector3d predicted_a = centre.R * imu.velocity + uv;
  const Eigen::Vector3d predicted_c = centre.R * imu.position + up;
  // The Frobenius norm of a small turn is sqrt(2) times its angle.
  Eigen::Vector3d sigma = centre.sigma;
  sigma[0] *= std::numbers::sqrt2;

  const Affine change = transformed(imu.bias_jacobian, input.bias);
  const Affine x = transformed(centre.M, change.topRows(3));
  const Affine second_x = transformed(centre.N, change.topRows(3));
  const Affine y = transformed(centre.R, change.middleRows(3, 3));
  const Affine second_y = transformed(centre.R, change.bottomRows(3));
  const Affine K = own(15, 18, input.scales.bias[0]);
  const Affine e = own(33, 6, input.scales.bias[3]);
  const Affine Y = times(hat(x) + K.topRows(9), centre.M);
  const Affine second_Y = times(hat(second_x) + K.bottomRows(9), centre.N);

  Lifting out;
  out.identities = wedge_identities(constraints, {centre.M * xi, centre.N * xi});
  out.residual = own(0, 15, 1);
  const Matrix3d rotation_error = centre.N * (I - 0.5 * X) - centre.M * (I + 0.5 * X);
  out.residual.col(0) << rotation_error.reshaped() / sigma[0], (centre.a - predicted_a) / sigma[1],
      (centre.c - predicted_c) / sigma[2];
  out.G = times(own(0, 9, sigma[0]) + times(input.D, Matrix3d(centre.M * (I + 0.5 * X))) +
                    0.5 * (Y + second_Y),
                Matrix3d((I - 0.5 * X).inverse() * centre.N.transpose()));
  out.a = own(9, 3, sigma[1]) + times(input.D, predicted_a) + y + e.topRows(3);
  out.c = own(12, 3, sigma[2]) + times(input.D, predicted_c) + second_y + e.bottomRows(3);
  out.atoms = stack(
      {coordinates(0, 1, 1, width), input.D, out.G - input.D, x, second_x, K, y, second_y, e});

  const Affine U = constant(I, width) + input.D;
  const Affine V = constant(I, width) + out.G;
  out.lifts =
      stack({Y + times(U, Matrix3d(centre.M * X)), second_Y + times(V, Matrix3d(centre.N * X)),
             y + e.topRows(3) + times(U, uv), second_y + e.bottomRows(3) + times(U, up)});
  return out;
}

}  // namespace certinav
