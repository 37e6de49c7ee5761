#include "sdp/stretch.h"

namespace certinav::sdp {

Matrix spare_curvature(const Clique& clique) {
  const Eigen::Index size = clique.size() - 1;
  const Eigen::Index shared = clique.next.rows() - 1;
  Matrix spare = Matrix::Zero(shared + 1, shared + 1);
  // Minimising the cost for given handed-on coordinates gives inv(next inv(cost) next').
  Matrix root = clique.cost.bottomRightCorner(size, size);
  root.diagonal().array() += 1e-12 * root.diagonal().maxCoeff();
  Matrix next = clique.next.bottomRightCorner(shared, size);
  if (!cholesky(root)) return spare;
  divide_right(root, Op::kTransposed, next);
  Matrix covariance(shared, shared);
  rank_update(1, next, Op::kPlain, 0, covariance);
  spare.bottomRightCorner(shared, shared) = 0.5 * inverse(covariance);
  return spare;
}

Chain cut_out(const Chain& chain, Stretch stretch, const Matrix& message) {
  return {stretch.size(), [&chain, stretch, message](std::size_t index) {
            const std::size_t k = stretch.begin + index;
            Clique clique = chain.clique(k);
            if (k + 1 == stretch.end && stretch.end < chain.size) {
              const Matrix traded = message.size() > 0 ? message : Matrix(-spare_curvature(clique));
              clique.cost += congruence(clique.next, traded, Op::kTransposed);
            }
            if (index == 0 && k > 0) {
              clique.cost.topLeftCorner(clique.inherited, clique.inherited) +=
                  spare_curvature(chain.clique(k - 1));
              clique.inherited = 1;
            }
            return clique;
          }};
}

}  // namespace certinav::sdp
