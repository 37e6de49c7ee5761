// The Hessians of a stretch's Lagrangian, in coordinates in which the search starts from X = S = I.
//
// The first slack is the convex cost with margins on its diagonal. Scaling by it, in double
// precision, takes out the stiffness of the sensors. What is left can be searched in single.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "sdp/chain.h"
#include "sdp/panels/panel.h"
#include "sdp/search/form_set.h"

namespace certinav::sdp {

/// Forms in some of a clique's views. Each has an unknown multiplier.
template <typename T>
struct FormGroup {
  const FormSet<T>* forms = nullptr;
  int first_view = 0;
  T sign = 1;

  int views() const { return padded(forms->order()); }
  int unknowns() const { return padded(forms->size()); }
};

/// The coordinates are the clique's own, and then those that it inherits.
template <typename T>
struct ScaledClique {
  Panel<T> hessian;  ///< at the multipliers so far: the search adds its forms here
  Panel<T> views;    ///< rows for what it inherits, what it hands on, and its atoms, in that order
  FormGroup<T> inherited, handed_on, identities;

  int size() const { return hessian.rows; }
  Panel<T> views_of(const FormGroup<T>& group) const {
    return views.middle_rows(group.first_view, group.views());
  }
};

template <typename T>
class ScaledChain {
 public:
  /// `quick` is that of `SearchOptions`.
  ScaledChain(std::span<const Clique> cliques, std::span<const Vector> stationary, bool quick,
              int threads);

  std::span<const ScaledClique<T>> cliques() const { return scaled_; }

 private:
  void lay_out(const Clique& clique, bool first, bool last, bool quick);
  const FormSet<T>* link_forms(int order);

  Arena arena_;
  std::map<const Identities*, FormSet<T>> identities_;
  std::map<int, FormSet<T>> links_;
  std::vector<ScaledClique<T>> scaled_;
};

}  // namespace certinav::sdp
