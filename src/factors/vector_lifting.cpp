// The lift of a vector w of the local frame into the body's, R' w. With U = I + D, its atoms are D,
// y = R* (R' w) - w* and e = w - w* - D w* - y = D y.
#include "factors/lifting.h"
#include "qcqp/identities.h"

namespace certinav {
namespace {

std::shared_ptr<const sdp::Identities> vector_identities() {
  using qcqp::Symbolic;
  const Symbolic U = Symbolic::identity() + Symbolic::atoms(1, 3, 3);
  const Symbolic y = Symbolic::atoms(10, 3, 1);
  const qcqp::Rotated pair{y + Symbolic::atoms(13, 3, 1), y};
  qcqp::IdentityBuilder builder({{9, 1}, {3, 1}, {3, 2}});
  builder.define({U * y - pair.world});
  builder.add_redundant(qcqp::rotated_back(U, {pair}));
  builder.add_redundant(qcqp::rotated_cross_products(U, pair));
  return builder.build();
}

}  // namespace

LiftedVector lift_into_body(const Eigen::Matrix3d& rotation, const qcqp::Affine& D,
                            const qcqp::Affine& local, int own) {
  using namespace qcqp;
  static const auto identities = vector_identities();
  const Eigen::Index width = D.cols();
  const Affine centre = constant(local.col(0), width);
  const Affine y = coordinates(own, 3, Scales::kMotion, width);
  const Affine e = local - centre - times(D, local.col(0)) - y;
  return {transformed(rotation.transpose(), centre + y),
          stack({coordinates(0, 1, 1, width), D, y, e}), identities};
}

}  // namespace certinav
