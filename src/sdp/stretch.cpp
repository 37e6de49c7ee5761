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

std::vector<Clique> cut_out(const Chain& chain, Stretch stretch, int threads) {
  std::vector<Clique> cliques = make_cliques(chain, stretch.begin, stretch.end, threads);
  Clique& first = cliques.front();
  Clique& last = cliques.back();
  if (stretch.end < chain.size) {
    last.cost -= congruence(last.next, spare_curvature(last), Op::kTransposed);
  }
  if (stretch.begin > 0) {
    first.cost.topLeftCorner(first.inherited, first.inherited) +=
        spare_curvature(chain.clique(stretch.begin - 1));
  }
  first.inherited = 1;
  return cliques;
}

}  // namespace certinav::sdp
