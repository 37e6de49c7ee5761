#include "sdp/stretch.h"

#include "parallel.h"
#include "sdp/panels/algebra.h"
#include "sdp/panels/gather.h"

namespace certinav::sdp {

namespace {

/// The least cost of the clique and of what it has `taken`, as a form in what it hands on.
Matrix forward_message(const Clique& clique, const Matrix& taken) {
  const Scratch scratch;
  const int shared = clique.next.rows() - 1;
  const Layout all(1, clique.size());
  const Layout handed_on(1, clique.next.rows());
  Matrix spare = Matrix::Zero(shared + 1, shared + 1);
  if (all.size() == 0) return spare;
  // Minimising the cost for given handed-on coordinates gives inv(next inv(cost) next').
  const Panel<double> stack = scratch->panel<double>(all.size() + handed_on.size(), all.size());
  const Panel<double> next = stack.middle_rows(all.size(), handed_on.size());
  Matrix cost = clique.convex_cost();
  cost.topLeftCorner(taken.rows(), taken.cols()) += taken;
  gather_form(cost, all, stack);
  for (int i = 0; i < all.size(); ++i) stack(i, i) += trace_of_curvature(stack(i, i));
  gather(clique.next, handed_on, all, next);
  if (!cholesky(stack)) return spare;
  const Panel<double> form = product(next, transposed(next), *scratch);
  form.trailing(form.rows - shared).add_to_diagonal(1);
  if (!invert(form, form)) return spare;
  spare.bottomRightCorner(shared, shared) = as_matrix(form).topLeftCorner(shared, shared);
  return spare;
}

Matrix spare_curvature(const Clique& clique) { return 0.5 * forward_message(clique, {}); }

/// The least cost of the clique and of the `later` ones, as a form in what it inherits.
Matrix backward_message(const Clique& clique, const Matrix& later) {
  Matrix cost = clique.convex_cost();
  if (later.size() > 0) cost += congruence(clique.next, later, Op::kTransposed);
  cost.diagonal() += cost.diagonal().unaryExpr(&trace_of_curvature);
  if (!eliminate_trailing(cost, clique.inherited))
    return Matrix::Zero(clique.inherited, clique.inherited);
  cost.row(0).setZero();
  cost.col(0).setZero();
  return cost.topLeftCorner(clique.inherited, clique.inherited);
}

}  // namespace

std::vector<Matrix> balanced_loans(std::span<const Clique> cliques, int threads) {
  const std::size_t count = cliques.size();
  std::vector<Matrix> forward(count + 1), backward(count + 1);
  parallel_for(2, threads, [&](std::size_t side) {
    for (std::size_t k = 1; k < count; ++k) {
      if (side == 0) {
        forward[k] = forward_message(cliques[k - 1], forward[k - 1]);
      } else {
        backward[count - k] = backward_message(cliques[count - k], backward[count - k + 1]);
      }
    }
  });
  for (std::size_t k = 1; k < count; ++k) forward[k] = 0.5 * (forward[k] - backward[k]);
  return forward;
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
