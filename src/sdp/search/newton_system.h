// The search's Newton equations, whose unknowns are the multipliers of the identities and links.
//
// The matrix has the entries tr(form i X form j Z), summed over the cliques. It is eliminated a
// clique at a time from both ends of the chain towards the middle, which gives two threads a half
// each. A clique's front is its identities, its outer link and its inner link, in that order; the
// first two are eliminated there.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "sdp/panels/algebra.h"
#include "sdp/search/scaled_chain.h"

namespace certinav::sdp {

template <typename T>
class NewtonSystem {
 public:
  /// Work on one clique, which a sweep does while that clique's data are in the cache.
  using Visit = std::function<bool(std::size_t)>;

  explicit NewtonSystem(int threads) : threads_(threads) {}

  /// Starts afresh on these cliques. Any link beyond their ends keeps its multipliers.
  void lay_out(std::span<const ScaledClique<T>> cliques);

  /// Calls `visit` on each clique from the ends inwards, and eliminates its right-hand side after
  /// it. False if a visit is.
  [[nodiscard]] bool sweep_inwards(const Visit& visit);

  /// Calls `visit` on each clique from the middle outwards, as its multipliers become known.
  [[nodiscard]] bool sweep_outwards(const Visit& visit);

  /// For an inward visit: factors the clique's front, from its views times roots of X and of Z.
  [[nodiscard]] bool factor(std::size_t k, Panel<T> views_x, Panel<T> views_z);

  /// The clique's share of the next inward sweep's right-hand side is tr(form M) for each form.
  void set_right_side(std::size_t k, Panel<T> M);

  /// For an outward visit: adds the clique's forms times their multipliers to M.
  void add_forms(std::size_t k, Panel<T> M) const;

  /// After an outward visit: the multipliers of the clique's identities.
  std::span<const T> multipliers(std::size_t k) const {
    return {fronts_[k].unknowns, static_cast<std::size_t>(cliques_[k].identities.forms->size())};
  }

 private:
  struct Front {
    std::array<FormGroup<T>, 3> groups;
    std::array<int, 4> starts = {};  ///< of each group's unknowns, and their end
    Trapezoid<T> factor;
    T* right_side = nullptr;
    T* unknowns = nullptr;

    T* outer() const { return unknowns + starts[1]; }
    T* inner() const { return unknowns + starts[2]; }
    int outer_size() const { return starts[2] - starts[1]; }
    int inner_size() const { return starts[3] - starts[2]; }
  };

  std::size_t middle() const { return cliques_.size() / 2; }
  std::size_t half_of(std::size_t k) const { return k < middle() ? 0 : 1; }
  bool sweep(bool inwards, const Visit& visit) const;
  void assemble(std::size_t k, Panel<T> views_x, Panel<T> views_z, Panel<T> out) const;
  bool solve_middle();

  std::span<const ScaledClique<T>> cliques_;
  int threads_;
  FormSet<T> no_forms_ = FormSet<T>::all_products(0);
  Arena arena_;
  std::vector<Front> fronts_;
  /// For each half, what its cliques so far add to the next link's block.
  std::array<Panel<T>, 2> carried_;
  Front middle_;  ///< the link between the halves, as an outer one
};

}  // namespace certinav::sdp
