// Sparse quadratic forms, laid out for the search's kernels. A monomial c u_p u_q stands here for
// the matrix c (e_p e_q' + e_q e_p'), which is twice that of the form.
#pragma once

#include <span>
#include <vector>

#include "sdp/chain.h"
#include "sdp/panels/panel.h"

namespace certinav::sdp {

template <typename T>
class FormSet {
 public:
  /// Rows that `products` fills in: one for each of `all_products(order)`.
  struct LinkRows {
    int first;  ///< the row of X and Z at which the link's coordinates start
    int order;
    T sign;
    bool ours;     ///< these are our own forms, so the lower triangle is enough
    Panel<T> out;  ///< padding becomes zero, and up to `overrun` rows below it are written too
  };
  static constexpr int overrun(int order) { return (padded(order) - order) * padded(order) + 16; }

  /// The forms are in `order` coordinates.
  FormSet(std::span<const Form> forms, int order);

  /// The forms of a link: u_p u_q for each q, and each p up to it.
  static FormSet all_products(int order);

  int size() const { return static_cast<int>(starts_.size()) - 1; }
  int order() const { return order_; }

  /// out[i] = sign tr(form i M).
  void evaluate(T sign, Panel<T> M, T* out) const;

  /// Adds the sum of sign weights[i] form i to M.
  void add_to(T sign, const T* weights, Panel<T> M) const;

  /// Column j of each link's rows becomes tr(form i X form j Z) for the link's forms i, where X and
  /// Z are columns of symmetric matrices: those of our coordinates.
  ///
  /// Unless `own` is empty, its lower triangle becomes the same for our own forms i. Our
  /// coordinates are then the last rows of X and Z, with their padding. Both may be read a vector
  /// past their last row.
  void products(Panel<T> X, Panel<T> Z, std::span<const LinkRows> links, Panel<T> own) const;

 private:
  struct Term {
    int first;
    int second;
    T coefficient;
  };

  std::span<const Term> terms_of(int form) const {
    return {terms_.data() + starts_[form], terms_.data() + starts_[form + 1]};
  }

  /// Row c of `out` becomes the forms' values at the packed triangle in column c, for a step of c.
  void evaluate_packed(Panel<T> packed, Panel<T> out) const;

  int order_;
  std::vector<Term> terms_;
  std::vector<int> starts_ = {0};
  /// Each form's matrix entry by entry, sorted by row: two for each term.
  std::vector<Term> entries_;
  /// Where each term lies in a packed upper triangle.
  std::vector<int> places_;
  /// For each form, how many coordinates it and those before it reach.
  std::vector<int> reaches_;
};

}  // namespace certinav::sdp
