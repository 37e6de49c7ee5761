// A quadratically constrained quadratic program whose variables form a chain of cliques.
//
// A clique's coordinates z start with those that it inherits from the clique before it; the rest
// are its own. Coordinate 0 is the homogenising scalar s = 1. The coordinates are centred on a
// feasible point, which is therefore z = (1, 0, ..., 0).
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "sdp/dense.h"

namespace certinav::sdp {

/// coefficient * u[first] * u[second], with first <= second.
struct Monomial {
  int first = 0;
  int second = 0;
  double coefficient = 0;
};

/// A sparse quadratic form in a clique's atoms u, in the order of the first atoms. Atom 0 is s.
using Form = std::vector<Monomial>;

/// Forms that vanish at every feasible point, in four runs:
///
///   1. definitions that involve inherited coordinates alone;
///   2. definitions of the clique's own coordinates;
///   3. redundant identities;
///   4. redundant identities that involve handed-on coordinates alone.
///
/// The definitions' gradients at the centre are independent and span the feasible set's normal
/// space. The redundant identities have no gradient there: no monomial of theirs has s.
/// Runs 1 and 4 follow from the neighbours' identities, so they count only at a chain's ends.
struct Identities {
  std::vector<Form> forms;
  int own_begin = 0;
  int redundant_begin = 0;
  int handed_on_begin = 0;
  int essential_end = 0;  ///< within run 3: most certificates need none from here on

  int size() const { return static_cast<int>(forms.size()); }
};

struct Clique {
  Matrix cost;   ///< this clique's share of the cost is z' cost z
  Matrix atoms;  ///< u = atoms z
  std::shared_ptr<const Identities> identities;
  int inherited = 1;  ///< how many coordinates are inherited, s among them
  /// The next clique inherits next z. Each row either copies a coordinate, as row 0 copies s, or is
  /// new; n new rows can stand in for the last n coordinates.
  Matrix next;
  /// Inherited coordinates that no atom involves, and that only others of their kind depend on in
  /// `next`. They are the same in every clique. A quick search may cut their links.
  std::vector<int> decoupled;
  /// The leading block of `cost` that is no sum of squares, if any. A search starts from the rest.
  Matrix indefinite = {};

  Matrix convex_cost() const {
    Matrix out = cost;
    out.topLeftCorner(indefinite.rows(), indefinite.cols()) -= indefinite;
    return out;
  }

  int size() const { return static_cast<int>(cost.rows()); }
  int own() const { return size() - inherited; }
};

/// Makes each clique on demand, from any thread, so that a long chain need not be held whole.
struct Chain {
  std::size_t size = 0;
  std::function<Clique(std::size_t)> clique;
};

/// For each clique, a multiplier for each of its identities.
using Multipliers = std::vector<Vector>;

/// Cliques `begin` to `end - 1`.
std::vector<Clique> make_cliques(const Chain& chain, std::size_t begin, std::size_t end,
                                 int threads);

/// The cliques must outlive the chain.
Chain chain_of(std::span<const Clique> cliques);

double centre_cost(const Chain& chain);

/// Makes the cliques a batch at a time from the chain's end, and calls `prepare` on each, if it is
/// set, from any thread. Then calls `visit` on each in turn. False as soon as a visit is.
bool visit_backwards(const Chain& chain, int threads,
                     const std::function<void(std::size_t, Clique&)>& prepare,
                     const std::function<bool(std::size_t, Clique&)>& visit);

/// The forms of clique `index` that a chain of `count` cliques needs, and no more: [begin, end).
struct FormRange {
  int begin = 0;
  int end = 0;

  int size() const { return end - begin; }
};
FormRange independent_forms(const Clique& clique, std::size_t index, std::size_t count);

inline std::span<const Form> forms_of(const Clique& clique, FormRange range) {
  return std::span(clique.identities->forms).subspan(range.begin, range.size());
}

/// The symmetric matrix, over `atoms` atoms, of the sum of weights[i] * forms[i].
Matrix combine_forms(std::span<const Form> forms, const Eigen::Ref<const Vector>& weights,
                     Eigen::Index atoms);

/// Each form's value at the atoms' second `moments`, of which it reads the lower triangle.
Vector evaluate_forms(std::span<const Form> forms, const Matrix& moments);

/// Each form's gradient at the centre, a row each, by the clique's coordinates.
Matrix form_gradients(const Clique& clique, FormRange range);

/// The matrix of the clique's cost less its identities times their multipliers.
Matrix lagrangian(const Clique& clique, const Vector& multipliers);

}  // namespace certinav::sdp
