#include "sdp/schur.h"

#include <atomic>

#include "parallel.h"
#include "sdp/packed.h"

namespace certinav::sdp {

void ConstraintVector::add(double factor, const ConstraintVector& other) {
  for (std::size_t k = 0; k < own.size(); ++k) {
    own[k] += factor * other.own[k];
    link[k] += factor * other.link[k];
  }
}

Constraints::Constraints(std::span<const Clique> cliques, int threads)
    : cliques_(cliques), threads_(threads), blocks_(cliques.size()) {}

ConstraintVector Constraints::zeros() const {
  ConstraintVector y;
  for (std::size_t k = 0; k < cliques_.size(); ++k) {
    y.own.emplace_back(Vector::Zero(range(k).size()));
    y.link.emplace_back(Vector::Zero(packed_size(cliques_[k].inherited)));
  }
  return y;
}

Matrix Constraints::views_of(std::size_t k) const {
  const Clique& clique = cliques_[k];
  Matrix views = Matrix::Zero(clique.atoms.rows() + clique.inherited + handed_on(k), clique.size());
  views.topRows(clique.atoms.rows()) = clique.atoms;
  views.middleRows(clique.atoms.rows(), clique.inherited).diagonal().setOnes();
  views.bottomRows(handed_on(k)) = clique.next.topRows(handed_on(k));
  return views;
}

ConstraintVector Constraints::scaled_values(const std::vector<Matrix>& U) const {
  ConstraintVector out = zeros();
  std::vector<Vector> handed(cliques_.size());
  parallel_for(cliques_.size(), threads_, [&](std::size_t k) {
    const Clique& clique = cliques_[k];
    const Matrix& views = blocks_[k].views;
    const Matrix half = product(views, U[k]);
    const auto moments = [&](Eigen::Index first, Eigen::Index count) {
      return symmetric_product(half.middleRows(first, count), views.middleRows(first, count));
    };
    out.own[k] = evaluate_forms(forms_of(clique, range(k)), moments(0, clique.atoms.rows()));
    pack(moments(clique.atoms.rows(), clique.inherited), out.link[k]);
    handed[k].resize(packed_size(handed_on(k)));
    pack(moments(views.rows() - handed_on(k), handed_on(k)), handed[k]);
  });
  out.link[0] *= -1;
  for (std::size_t k = 1; k < cliques_.size(); ++k) out.link[k] = handed[k - 1] - out.link[k];
  return out;
}

Matrix Constraints::adjoint_through(const Matrix& views, const ConstraintVector& y,
                                    std::size_t k) const {
  const Clique& clique = cliques_[k];
  const Eigen::Index atoms = clique.atoms.rows();
  Matrix half(views.rows(), views.cols());
  const auto weigh = [&](double sign, const Matrix& form, Eigen::Index first) {
    multiply(sign, form, Op::kPlain, views.middleRows(first, form.rows()), Op::kPlain, 0,
             half.middleRows(first, form.rows()));
  };
  weigh(1, combine_forms(forms_of(clique, range(k)), y.own[k], atoms), 0);
  weigh(-1, unpack(y.link[k], clique.inherited), atoms);
  if (!is_last(k)) weigh(1, unpack(y.link[k + 1], handed_on(k)), atoms + clique.inherited);
  return symmetric_product(half, views, Op::kTransposed);
}

Matrix Constraints::adjoint(const ConstraintVector& y, std::size_t k) const {
  return adjoint_through(views_of(k), y, k);
}

Matrix Constraints::scaled_adjoint(const ConstraintVector& y, std::size_t k) const {
  return adjoint_through(blocks_[k].views, y, k);
}

bool Constraints::factor_own(std::size_t k, const Matrix& G) {
  const Clique& clique = cliques_[k];
  Block& block = blocks_[k];
  const auto forms = forms_of(clique, range(k));
  const Eigen::Index atoms = clique.atoms.rows();
  const Eigen::Index left = clique.inherited;
  const Eigen::Index right = handed_on(k);
  block.views = product(views_of(k), G);
  const Matrix W = symmetric_product(block.views, block.views);
  block.left_scaling = W.block(atoms, atoms, left, left);
  block.right_scaling = W.bottomRightCorner(right, right);
  block.across_scaling = W.block(atoms + left, atoms, right, left);

  block.own.resize(forms.size(), forms.size());
  form_products(forms, W.topLeftCorner(atoms, atoms), block.own);
  if (!regularized_cholesky(block.own, block.own.diagonal())) return false;
  const auto couple = [&](Eigen::Index first, Eigen::Index count, Matrix& coupling) {
    coupling.resize(packed_size(count), forms.size());
    pack_forms(forms, W.block(first, 0, count, atoms), coupling);
    divide_right(block.own, Op::kTransposed, coupling);
  };
  couple(atoms, left, block.left);
  couple(atoms + left, right, block.right);
  return true;
}

std::vector<std::size_t> Constraints::outward_of(std::size_t k) const {
  std::vector<std::size_t> links;
  if (k > 0 && k <= middle()) links.push_back(k - 1);
  if (!is_last(k) && k >= middle()) links.push_back(k + 1);
  return links;
}

bool Constraints::factor_link(std::size_t k) {
  Block& block = blocks_[k];
  const Eigen::Index size = block.left.rows();
  block.link.setZero(size, size);
  add_congruence_matrix(1, block.left_scaling, block.link);
  if (k > 0) add_congruence_matrix(1, blocks_[k - 1].right_scaling, block.link);
  const Vector scale = block.link.diagonal();
  rank_update(-1, block.left, Op::kPlain, 1, block.link);
  if (k > 0) rank_update(-1, blocks_[k - 1].right, Op::kPlain, 1, block.link);
  for (const std::size_t outer : outward_of(k)) {
    rank_update(-1, blocks_[outer].inward, Op::kPlain, 1, block.link);
  }
  if (!regularized_cholesky(block.link, scale)) return false;
  if (k == middle()) return true;

  const bool forwards = k < middle();
  const Block& between = forwards ? block : blocks_[k - 1];
  const Matrix& near = forwards ? between.left : between.right;
  const Matrix& far = forwards ? between.right : between.left;
  block.inward.resize(far.rows(), size);
  multiply(1, far, Op::kPlain, near, Op::kTransposed, 0, block.inward);
  add_congruence_matrix(
      -1, forwards ? between.across_scaling : Matrix(between.across_scaling.transpose()),
      block.inward);
  divide_right(block.link, Op::kTransposed, block.inward);
  return true;
}

void Constraints::sweep(std::size_t half, bool inwards,
                        const std::function<void(std::size_t)>& visit) const {
  const std::size_t count = half == 0 ? middle() : cliques_.size() - 1 - middle();
  for (std::size_t step = 0; step < count; ++step) {
    const std::size_t distance = inwards ? count - step : step + 1;
    visit(half == 0 ? middle() - distance : middle() + distance);
  }
}

bool Constraints::factor(const std::vector<Matrix>& G) {
  std::atomic<bool> regular = true;
  parallel_for(cliques_.size(), threads_, [&](std::size_t k) {
    if (regular && !factor_own(k, G[k])) regular = false;
  });
  parallel_for(2, threads_, [&](std::size_t half) {
    sweep(half, true, [&](std::size_t k) {
      if (regular && !factor_link(k)) regular = false;
    });
  });
  return regular && factor_link(middle());
}

void Constraints::solve(ConstraintVector& y) const {
  const auto eliminate = [&](std::size_t k) {
    multiply(1, blocks_[k].left, Op::kPlain, y.own[k], 1, y.link[k]);
    if (k > 0) multiply(-1, blocks_[k - 1].right, Op::kPlain, y.own[k - 1], 1, y.link[k]);
    for (const std::size_t outer : outward_of(k)) {
      multiply(-1, blocks_[outer].inward, Op::kPlain, y.link[outer], 1, y.link[k]);
    }
    divide_left(blocks_[k].link, Op::kPlain, y.link[k]);
  };
  const auto substitute = [&](std::size_t k) {
    if (k != middle()) {
      multiply(-1, blocks_[k].inward, Op::kTransposed, y.link[inward_of(k)], 1, y.link[k]);
    }
    divide_left(blocks_[k].link, Op::kTransposed, y.link[k]);
  };
  parallel_for(cliques_.size(), threads_,
               [&](std::size_t k) { divide_left(blocks_[k].own, Op::kPlain, y.own[k]); });
  parallel_for(2, threads_, [&](std::size_t half) { sweep(half, true, eliminate); });
  eliminate(middle());
  substitute(middle());
  parallel_for(2, threads_, [&](std::size_t half) { sweep(half, false, substitute); });
  parallel_for(cliques_.size(), threads_, [&](std::size_t k) {
    multiply(1, blocks_[k].left, Op::kTransposed, y.link[k], 1, y.own[k]);
    if (!is_last(k)) multiply(-1, blocks_[k].right, Op::kTransposed, y.link[k + 1], 1, y.own[k]);
    divide_left(blocks_[k].own, Op::kTransposed, y.own[k]);
  });
}

}  // namespace certinav::sdp
