#include "sdp/search/newton_system.h"

#include <algorithm>
#include <atomic>
#include <limits>

#include "parallel.h"
#include "sdp/panels/instructions.h"

namespace certinav::sdp {
namespace {

/// Rounding errors in the equations are about this many units in the last place of the diagonal.
constexpr int kRounding = 32;

/// As `cholesky` on the first `columns` of what `fill` writes to A. The diagonal is raised by the
/// least share that outweighs the rounding errors, which damps what those have made meaningless.
template <typename T, typename Fill>
bool damped_cholesky(Panel<T> A, int columns, const Fill& fill) {
  const Scratch scratch;
  T* least = scratch->array<T>(A.columns);
  for (T share = kRounding * std::numeric_limits<T>::epsilon(); share < 0.01; share *= 8) {
    fill();
    for (int i = 0; i < A.columns; ++i) {
      if (A(i, i) == 0) A(i, i) = 1;  // padding
      least[i] = share / 2 * std::abs(A(i, i));
      A(i, i) *= 1 + share;
    }
    if (cholesky(A.middle_columns(0, columns), least)) return true;
  }
  return false;
}

}  // namespace

template <typename T>
void NewtonSystem<T>::lay_out(std::span<const ScaledClique<T>> cliques) {
  cliques_ = cliques;
  fronts_.assign(cliques.size(), {});
  arena_.clear();
  const auto make_room = [&](Front& front) {
    front.factor = {front.starts[3], front.starts[2], arena_};
    front.unknowns = arena_.array<T>(front.starts[3]);
    front.right_side = arena_.array<T>(front.starts[3]);
  };
  int widest = 0;
  for (std::size_t k = 0; k < cliques.size(); ++k) {
    Front& front = fronts_[k];
    front.groups = {cliques[k].identities, cliques[k].inherited, cliques[k].handed_on};
    if (k == 0) front.groups[1].forms = &no_forms_;
    if (k + 1 == cliques.size()) front.groups[2].forms = &no_forms_;
    if (half_of(k) == 1) std::swap(front.groups[1], front.groups[2]);
    for (int g = 0; g < 3; ++g) front.starts[g + 1] = front.starts[g] + front.groups[g].unknowns();
    make_room(front);
    widest = std::max(widest, front.inner_size());
  }
  const int shared = fronts_[middle()].inner_size();
  middle_.starts = {0, 0, shared, shared};
  make_room(middle_);
  for (Panel<T>& carried : carried_) carried = arena_.zeros<T>(widest, widest);
}

template <typename T>
bool NewtonSystem<T>::sweep(bool inwards, const Visit& visit) const {
  std::atomic<bool> going = true;
  parallel_for(2, threads_, [&](std::size_t half) {
    const FlushToZero flush;
    const std::size_t count = half == 0 ? middle() : cliques_.size() - middle();
    for (std::size_t step = 0; step < count && going; ++step) {
      const std::size_t from_end = inwards ? step : count - 1 - step;
      if (!visit(half == 0 ? from_end : cliques_.size() - 1 - from_end)) going = false;
    }
  });
  return going;
}

template <typename T>
bool NewtonSystem<T>::sweep_inwards(const Visit& visit) {
  const auto eliminate = [&](std::size_t k) {
    if (!visit(k)) return false;
    const Front& front = fronts_[k];
    std::copy_n(front.right_side, front.starts[3], front.unknowns);
    for (int i = 0; i < front.outer_size(); ++i) {
      front.outer()[i] += fronts_[half_of(k) == 0 ? k - 1 : k + 1].inner()[i];
    }
    front.factor.eliminate(front.unknowns);
    return true;
  };
  return sweep(true, eliminate) && solve_middle();
}

template <typename T>
bool NewtonSystem<T>::solve_middle() {
  const int size = middle_.outer_size();
  if (size == 0) return true;
  const Scratch scratch;
  const Panel<T> block = scratch->panel<T>(size, size);
  const auto sum = [&] { combine(1, carried_[0], 1, carried_[1], block); };
  if (!damped_cholesky(block, size, sum)) return false;
  middle_.factor.store(block);
  for (int i = 0; i < size; ++i) {
    middle_.unknowns[i] = fronts_[middle() - 1].inner()[i] + fronts_[middle()].inner()[i];
  }
  middle_.factor.eliminate(middle_.unknowns);
  middle_.factor.substitute(middle_.unknowns);
  return true;
}

template <typename T>
bool NewtonSystem<T>::sweep_outwards(const Visit& visit) {
  return sweep(false, [&](std::size_t k) {
    const Front& front = fronts_[k];
    const bool innermost = k == middle() || k + 1 == middle();
    const Front& inward = innermost ? middle_ : fronts_[half_of(k) == 0 ? k + 1 : k - 1];
    std::copy_n(inward.outer(), front.inner_size(), front.inner());
    front.factor.substitute(front.unknowns);
    return visit(k);
  });
}

template <typename T>
void NewtonSystem<T>::assemble(std::size_t k, Panel<T> views_x, Panel<T> views_z,
                               Panel<T> out) const {
  const Scratch scratch;
  const Front& front = fronts_[k];
  const int link_views = cliques_[k].identities.first_view;
  for (int g = 0; g < 3; ++g) {
    const FormGroup<T>& group = front.groups[g];
    const Panel<T> columns = out.middle_columns(front.starts[g], group.unknowns());
    const auto between = [&](Panel<T> root) {
      return product(root.middle_rows(0, g == 0 ? root.rows : link_views),
                     transposed(root.middle_rows(group.first_view, group.views())), *scratch);
    };
    std::array<typename FormSet<T>::LinkRows, 2> links;
    for (int h = 1; h < 3; ++h) {
      const FormGroup<T>& link = front.groups[h];
      links[h - 1] = {link.first_view, link.forms->order(), link.sign * group.sign, h == g,
                      columns.middle_rows(front.starts[h], link.unknowns())};
    }
    group.forms->products(between(views_x), between(views_z), std::span(links).subspan(g / 2),
                          columns.middle_rows(0, g == 0 ? columns.columns : 0));
  }
  const Panel<T> outer = out.square(front.starts[1], front.outer_size());
  combine(1, outer, 1, carried_[half_of(k)], outer);
}

template <typename T>
bool NewtonSystem<T>::factor(std::size_t k, Panel<T> views_x, Panel<T> views_z) {
  const Scratch scratch;
  const Front& front = fronts_[k];
  const int size = front.starts[3];
  const int overrun = std::max(FormSet<T>::overrun(front.groups[1].forms->order()),
                               FormSet<T>::overrun(front.groups[2].forms->order()));
  const Panel<T> whole = scratch->panel<T>(size + overrun, size).middle_rows(0, size);
  if (!damped_cholesky(whole, front.starts[2], [&] { assemble(k, views_x, views_z, whole); })) {
    return false;
  }
  const Panel<T> eliminated = whole.middle_columns(0, front.starts[2]);
  front.factor.store(eliminated);
  const Panel<T> below = eliminated.middle_rows(front.starts[2], front.inner_size());
  const Panel<T> inner = carried_[half_of(k)].square(0, front.inner_size());
  copy(whole.trailing(front.inner_size()), inner);
  multiply(below, transposed(below), inner, Into::kSubtractLower);
  return true;
}

template <typename T>
void NewtonSystem<T>::set_right_side(std::size_t k, Panel<T> M) {
  const Scratch scratch;
  const Front& front = fronts_[k];
  const Panel<T> B = cliques_[k].views;
  const Panel<T> A = product(B, M, *scratch);
  std::fill_n(front.right_side, front.starts[3], T(0));
  for (int g = 0; g < 3; ++g) {
    const FormGroup<T>& group = front.groups[g];
    const auto rows = [&](Panel<T> P) { return P.middle_rows(group.first_view, group.views()); };
    group.forms->evaluate(group.sign, product(rows(A), transposed(rows(B)), *scratch),
                          front.right_side + front.starts[g]);
  }
}

template <typename T>
void NewtonSystem<T>::add_forms(std::size_t k, Panel<T> M) const {
  const Scratch scratch;
  const Front& front = fronts_[k];
  const ScaledClique<T>& clique = cliques_[k];
  const Panel<T> upright = transpose(clique.views, *scratch);
  const Panel<T> weighed = scratch->zeros<T>(upright.rows, upright.columns);
  for (int g = 0; g < 3; ++g) {
    const FormGroup<T>& group = front.groups[g];
    const Panel<T> sum = scratch->zeros<T>(group.views(), group.views());
    group.forms->add_to(group.sign, front.unknowns + front.starts[g], sum);
    multiply(upright.middle_columns(group.first_view, group.views()), sum,
             weighed.middle_columns(group.first_view, group.views()));
  }
  multiply(weighed, clique.views, M, Into::kAdd);
}

template class NewtonSystem<float>;
template class NewtonSystem<double>;

}  // namespace certinav::sdp
