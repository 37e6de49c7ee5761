#include "sdp/search/iterates.h"

#include <algorithm>
#include <utility>

namespace certinav::sdp {
namespace {

/// A step aims for this share of the clique's <X, S>. The search needs no well-centred end.
constexpr double kCentring = 0.01;
/// How much of the way to the cone's boundary a step goes.
constexpr double kStepShare = 0.97;
/// The weight of the corrector's second-order term, which the predictor underestimates.
constexpr double kSecondOrder = 1.3;
/// A clique's step has stalled if it goes less than this share of the way. Its second ends the
/// search.
constexpr double kStalled = 0.1;
/// A step's length takes the first number of trials, and up to the second if it is short.
constexpr int kBisections = 5;
constexpr int kMostBisections = 12;

template <typename T>
auto column_of(Panel<T> A, int index) {
  return Eigen::Vector<T, Eigen::Dynamic>::Map(A.column(index), A.rows);
}

template <typename T>
void set_identity(Panel<T> A) {
  std::fill_n(A.data, A.stride * A.columns, T(0));
  A.add_to_diagonal(1);
}

/// Moves A along `change`, all the way or to just short of the cone's boundary. Returns how far.
template <typename T>
T advance(Panel<T> A, Panel<T> change) {
  const Scratch scratch;
  const Panel<T> trial = scratch->panel<T>(A.rows, A.rows);
  double inside = 0;
  double outside = 1.1;
  for (int count = 0; count < kBisections || (inside == 0 && count < kMostBisections); ++count) {
    const double length = (inside + outside) / 2;
    combine(1, A, length, change, trial);
    (cholesky(trial) ? inside : outside) = length;
  }
  const T length = std::min(1.0, kStepShare * inside);
  if (length > 0) combine(1, A, length, change, A);
  return length;
}

}  // namespace

template <typename T>
Iterates<T>::Iterates(std::span<const ScaledClique<T>> cliques, int threads)
    : all_cliques_(cliques), system_(threads), all_points_(cliques.size()) {
  for (std::size_t k = 0; k < cliques.size(); ++k) {
    Point& point = all_points_[k];
    for (Panel<T>* panel : {&point.X, &point.S, &point.Z, &point.target}) {
      *panel = arena_.panel<T>(cliques[k].size(), cliques[k].size());
    }
  }
}

template <typename T>
bool Iterates<T>::step(Stretch window) {
  cliques_ = all_cliques_.subspan(window.begin, window.size());
  points_ = std::span(all_points_).subspan(window.begin, window.size());
  system_.lay_out(cliques_);
  return system_.sweep_inwards([&](std::size_t k) { return linearize(k); }) &&
         system_.sweep_outwards([&](std::size_t k) { return predict(k); }) &&
         system_.sweep_inwards([](std::size_t) { return true; }) &&
         system_.sweep_outwards([&](std::size_t k) { return add_to_aim(k); });
}

template <typename T>
bool Iterates<T>::linearize(std::size_t k) {
  const Scratch scratch;
  const ScaledClique<T>& clique = cliques_[k];
  Point& point = points_[k];
  const int size = clique.size();
  if (std::exchange(point.started, true)) {
    // The last step is taken only now, when it is known to be needed and its data are at hand.
    const Change change = full_step(k, true, *scratch);
    advance(point.X, change.of_X);
    if (advance(point.S, change.of_S) < kStalled && ++point.stalls == 2) return false;
  } else {
    for (const Panel<T>& panel : {point.X, point.S}) set_identity(panel);
    point.aim.setZero(clique.identities.forms->size());
  }
  // Products of roots stay positive under rounding, where views X views' would not.
  const Panel<T> root_x = scratch->panel<T>(size, size);
  const Panel<T> stack = scratch->zeros<T>(2 * size + clique.views.rows, size);
  const Panel<T> root_z = stack.middle_rows(size, size);
  const Panel<T> views_z = stack.middle_rows(2 * size, clique.views.rows);
  copy(point.X, root_x);
  copy(point.S, stack.middle_rows(0, size));
  root_z.add_to_diagonal(1);
  copy(clique.views, views_z);
  if (!cholesky(root_x) || !cholesky(stack)) return false;
  for (int j = 0; j < size; ++j) std::fill_n(root_x.column(j), j, T(0));
  multiply(root_z, transposed(root_z), point.Z);

  const Panel<T> shortfall = scratch->panel<T>(size, size);
  combine(1, point.S, -1, clique.hessian, shortfall);
  system_.set_right_side(k, product(product(point.X, shortfall, *scratch), point.Z, *scratch));
  return system_.factor(k, product(clique.views, root_x, *scratch), views_z);
}

template <typename T>
bool Iterates<T>::add_to_aim(std::size_t k) {
  const std::span<const T> found = system_.multipliers(k);
  for (std::size_t i = 0; i < found.size(); ++i) points_[k].aim[i] -= 2 * found[i];
  system_.add_forms(k, cliques_[k].hessian);
  return true;
}

template <typename T>
typename Iterates<T>::Change Iterates<T>::full_step(std::size_t k, bool targeted,
                                                    Arena& arena) const {
  const Point& point = points_[k];
  const Panel<T> hessian = cliques_[k].hessian;
  const Change change{arena.panel<T>(hessian.rows, hessian.rows),
                      arena.panel<T>(hessian.rows, hessian.rows)};
  combine(1, hessian, -1, point.S, change.of_S);
  combine(targeted ? 1 : 0, targeted ? point.target : point.X, -1, point.X, change.of_X);
  multiply(product(point.X, change.of_S, arena), point.Z, change.of_X, Into::kSubtract);
  combine(0.5, change.of_X, 0.5, transpose(change.of_X, arena), change.of_X);
  return change;
}

template <typename T>
bool Iterates<T>::predict(std::size_t k) {
  const Scratch scratch;
  const Point& point = points_[k];
  add_to_aim(k);
  const Change change = full_step(k, false, *scratch);
  const Panel<T> aimed_product = product(change.of_X, change.of_S, *scratch);
  combine(-kSecondOrder, aimed_product, 0, aimed_product, aimed_product);
  T slack = 0;
  for (int j = 0; j < point.X.columns; ++j)
    slack += column_of(point.X, j).dot(column_of(point.S, j));
  aimed_product.add_to_diagonal(kCentring * slack / point.X.columns);
  multiply(aimed_product, point.Z, point.target);
  system_.set_right_side(k, point.target);
  return true;
}

template class Iterates<float>;
template class Iterates<double>;

}  // namespace certinav::sdp
