#include "sdp/stretch.h"

#include "sdp/panels/algebra.h"
#include "sdp/panels/gather.h"

namespace certinav::sdp {

Matrix spare_curvature(const Clique& clique) {
  const Scratch scratch;
  const int shared = clique.next.rows() - 1;
  const Layout all(1, clique.size());
  const Layout handed_on(1, clique.next.rows());
  Matrix spare = Matrix::Zero(shared + 1, shared + 1);
  if (all.size() == 0) return spare;
  // Minimising the cost for given handed-on coordinates gives inv(next inv(cost) next').
  const Panel<double> stack = scratch->panel<double>(all.size() + handed_on.size(), all.size());
  const Panel<double> next = stack.middle_rows(all.size(), handed_on.size());
  gather_form(clique.convex_cost(), all, stack);
  stack.add_to_diagonal(1e-12 * clique.cost.diagonal().tail(clique.size() - 1).maxCoeff());
  gather(clique.next, handed_on, all, next);
  if (!cholesky(stack)) return spare;
  const Panel<double> form = product(next, transposed(next), *scratch);
  form.trailing(form.rows - shared).add_to_diagonal(1);
  if (!invert(form, form)) return spare;
  spare.bottomRightCorner(shared, shared) = 0.5 * as_matrix(form).topLeftCorner(shared, shared);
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
