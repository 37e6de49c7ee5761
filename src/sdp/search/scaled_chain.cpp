#include "sdp/search/scaled_chain.h"

#include <cmath>
#include <utility>

#include "parallel.h"
#include "sdp/panels/algebra.h"
#include "sdp/panels/gather.h"
#include "sdp/stretch.h"

namespace certinav::sdp {
namespace {

/// Narrow margins save iterations where a certificate is near, and wide ones reach those that are
/// far.
struct Margins {
  double of_cost;
  double of_curvature;  ///< of what the definitions' multipliers add to the cost
  double constant;
};
constexpr Margins kQuickMargins{0.0002, 0.2, 0.005};
constexpr Margins kThoroughMargins{0.002, 0.5, 0.03};

/// The coordinates of which each clique has a copy of its own.
std::span<const int> private_coordinates(const Clique& clique, bool quick) {
  return quick ? std::span(clique.decoupled) : std::span<const int>();
}

/// The curvature that a clique takes from the one before and gives to the next. Empty for none.
struct Loans {
  const Matrix& taken;
  const Matrix& given;
};

/// The cost after the loans, without s, and minimised over the `private_ones`.
Panel<double> shared_cost(const Clique& clique, const Loans& loans,
                          std::span<const int> private_ones, const Layout& kept, Arena& arena) {
  Layout all = Layout().append(private_ones);
  const int private_count = all.size();
  all.append(kept);
  const Panel<double> cost = arena.panel<double>(all.size(), all.size());
  Matrix lent = clique.convex_cost();
  lent.topLeftCorner(loans.taken.rows(), loans.taken.cols()) += loans.taken;
  gather_form(lent, all, cost);
  if (loans.given.size() > 0) {
    const Layout handed_on(1, clique.next.rows());
    const Panel<double> next = gather(clique.next, handed_on, all, arena);
    pull_back(gather(loans.given, handed_on, handed_on, arena), next, cost, Into::kSubtract);
  }
  // Where the cost leaves a private coordinate free, this keeps it out of the way.
  for (int i = 0; i < std::ssize(private_ones); ++i)
    cost(i, i) += 10 * trace_of_curvature(lent(private_ones[i], private_ones[i]));
  (void)eliminate_leading(cost, private_count);
  return cost.trailing(kept.size());
}

/// Fills in all but the views of what the clique hands on. Returns the two factors of those: the
/// scaled inherited coordinates from the plain ones, and the plain handed-on ones from the scaled.
template <typename T>
std::pair<Matrix, Matrix> scale_clique(const Clique& clique, const Vector& stationary,
                                       const Loans& loans, bool quick, const ScaledClique<T>& out) {
  const Scratch scratch;
  const std::span<const int> private_ones = private_coordinates(clique, quick);
  const Layout kept = Layout()
                          .append(clique.inherited, clique.size(), private_ones)
                          .append(1, clique.inherited, private_ones);
  const Layout atoms(0, clique.atoms.rows());
  const int size = kept.size();
  const int handed_on = out.handed_on.views();

  // A Cholesky factor of the slack on top turns the rows below into the scaled coordinates.
  const Panel<double> stack = scratch->zeros<double>(2 * size + atoms.size() + handed_on, size);
  const Panel<double> slack = stack.middle_rows(0, size);
  const Panel<double> basis = stack.middle_rows(size, size);
  const Panel<double> atom_rows = stack.middle_rows(2 * size, atoms.size());
  const Panel<double> next = stack.middle_rows(stack.rows - handed_on, handed_on);
  copy(shared_cost(clique, loans, private_ones, kept, *scratch), slack);
  basis.add_to_diagonal(1);
  gather(clique.atoms, atoms, kept, atom_rows);
  if (handed_on > 0) {
    gather(clique.next, Layout().append(1, clique.next.rows(), private_ones), kept, next);
  }

  // The Hessian less the first slack.
  const Matrix forms = combine_forms(clique.identities->forms, -stationary, clique.atoms.rows());
  const Panel<double> excess = scratch->panel<double>(size, size);
  pull_back(gather(forms, atoms, atoms, *scratch), atom_rows, excess);
  if (clique.indefinite.size() > 0) {
    const Panel<double> indefinite = scratch->panel<double>(size, size);
    gather_form(clique.cost - clique.convex_cost(), kept, indefinite);
    as_matrix(excess) += as_matrix(indefinite);
  }
  const Margins& margins = quick ? kQuickMargins : kThoroughMargins;
  for (int i = 0; i < size; ++i) {
    const double margin = margins.of_cost * slack(i, i) + margins.constant +
                          margins.of_curvature * as_matrix(excess).col(i).cwiseAbs().sum();
    slack(i, i) += margin;
    excess(i, i) -= margin;
  }
  // A cost that is not convex leaves NaN, which ends the search at once.
  if (!cholesky(stack)) as_matrix(stack).setConstant(NAN);

  const Panel<double> hessian = scratch->panel<double>(size, size);
  pull_back(excess, basis, hessian);
  hessian.add_to_diagonal(1);
  copy(hessian, out.hessian);
  copy(atom_rows, out.views_of(out.identities));
  const Panel<T> inherited = out.views_of(out.inherited);
  for (int j = 0; j < size; ++j) std::fill_n(inherited.column(j), inherited.rows, T(0));
  inherited.middle_columns(size - inherited.rows, inherited.rows).add_to_diagonal(1);
  const Panel<double> root = slack.trailing(out.inherited.views());
  return {as_matrix(root).transpose().triangularView<Eigen::Upper>(), as_matrix(next)};
}

}  // namespace

template <typename T>
ScaledChain<T>::ScaledChain(std::span<const Clique> cliques, std::span<const Vector> stationary,
                            bool quick, int threads) {
  const std::size_t count = cliques.size();
  for (std::size_t k = 0; k < count; ++k) lay_out(cliques[k], k == 0, k + 1 == count, quick);
  // Loan k goes to clique k from the one before.
  const std::vector<Matrix> loans =
      quick ? balanced_loans(cliques, threads) : std::vector<Matrix>(count + 1);
  std::vector<std::pair<Matrix, Matrix>> ends(count);
  parallel_for(count, threads, [&](std::size_t k) {
    ends[k] = scale_clique(cliques[k], stationary[k], {loans[k], loans[k + 1]}, quick, scaled_[k]);
  });
  parallel_for(count - 1, threads, [&](std::size_t k) {
    const Scratch scratch;
    copy(product(as_panel(ends[k + 1].first), as_panel(ends[k].second), *scratch),
         scaled_[k].views_of(scaled_[k].handed_on));
  });
}

template <typename T>
void ScaledChain<T>::lay_out(const Clique& clique, bool first, bool last, bool quick) {
  const Identities& all = *clique.identities;
  const FormRange used{all.redundant_begin, quick ? all.essential_end : all.handed_on_begin};
  const int private_count = static_cast<int>(private_coordinates(clique, quick).size());
  const int inherited = first ? 0 : clique.inherited - 1 - private_count;
  const int size = padded(clique.size() - 1 - private_count - inherited) + padded(inherited);

  ScaledClique<T>& out = scaled_.emplace_back();
  out.inherited = {link_forms(inherited), 0, 1};
  out.handed_on = {link_forms(last ? 0 : clique.next.rows() - 1 - private_count),
                   out.inherited.views(), -1};
  out.identities = {
      &identities_.try_emplace(&all, forms_of(clique, used), clique.atoms.rows()).first->second,
      out.inherited.views() + out.handed_on.views(), 1};
  out.hessian = arena_.panel<T>(size, size);
  out.views = arena_.panel<T>(out.identities.first_view + out.identities.views(), size);
}

template <typename T>
const FormSet<T>* ScaledChain<T>::link_forms(int order) {
  if (!links_.contains(order)) links_.emplace(order, FormSet<T>::all_products(order));
  return &links_.at(order);
}

template class ScaledChain<float>;
template class ScaledChain<double>;

}  // namespace certinav::sdp
