// Products and Cholesky factors of panels of `float` or `double`.
#pragma once

#include <type_traits>

#include "sdp/panels/panel.h"

namespace certinav::sdp {

template <typename T>
using Given = std::type_identity_t<T>;

/// What a product does to its destination. The last leaves out most of the upper triangle.
enum class Into { kSet, kAdd, kSubtract, kSubtractLower };

/// C = A B, or as `into` says. A may have any number of columns.
template <typename T>
void multiply(Panel<T> A, Given<Factor<T>> B, Panel<T> C, Into into = Into::kSet);

/// out = a A + b B, where `out` may be either of them.
template <typename T>
void combine(Given<T> a, Panel<T> A, Given<T> b, Panel<T> B, Panel<T> out);

template <typename T, typename U = T>
void copy(Panel<T> from, Panel<U> to);

template <typename T>
void transpose(Panel<T> from, Panel<T> to);

template <typename T>
Panel<T> product(Panel<T> A, Given<Factor<T>> B, Arena& arena) {
  const Panel<T> out = arena.panel<T>(A.rows, B.columns);
  multiply(A, B, out);
  return out;
}

template <typename T>
Panel<T> transpose(Panel<T> A, Arena& arena) {
  const Panel<T> out = arena.panel<T>(A.columns, A.rows);
  transpose(A, out);
  return out;
}

/// out = A' X A, or as `into` says.
template <typename T>
void pull_back(Panel<T> X, Panel<T> A, Panel<T> out, Into into = Into::kSet) {
  const Scratch scratch;
  multiply(transpose(A, *scratch), product(X, A, *scratch), out, into);
}

/// The square top of A, which is read from its lower triangle, becomes its Cholesky factor L, and
/// the rows below are divided by L'. False at a pivot that is not above its entry of `least`, or
/// zero.
template <typename T>
[[nodiscard]] bool cholesky(Panel<T> A, const Given<T>* least = nullptr);

/// Eliminates the first `count` coordinates of the form A by `cholesky`, and leaves the whole Schur
/// complement in the rest. False unless the form is positive definite in them.
template <typename T>
[[nodiscard]] bool eliminate_leading(Panel<T> A, int count) {
  if (!cholesky(A.middle_columns(0, count))) return false;
  const Panel<T> below = A.block(count, 0, A.rows - count, count);
  multiply(below, transposed(below), A.trailing(below.rows), Into::kSubtract);
  return true;
}

/// False unless A is positive definite.
template <typename T>
[[nodiscard]] bool invert(Panel<T> A, Panel<T> inverse) {
  const Scratch scratch;
  const Panel<T> stacked = scratch->zeros<T>(2 * A.rows, A.rows);
  const Panel<T> root = stacked.middle_rows(A.rows, A.rows);
  copy(A, stacked.middle_rows(0, A.rows));
  root.add_to_diagonal(1);
  if (!cholesky(stacked)) return false;
  multiply(root, transposed(root), inverse);
  return true;
}

/// What `cholesky` leaves, kept without the space above the diagonal.
template <typename T>
class Trapezoid {
 public:
  Trapezoid() = default;
  Trapezoid(int rows, int columns, Arena& arena);

  void store(Panel<T> factor) const;

  /// With L for the top and B for the rest: the head of x becomes inv(L) head, and B times that is
  /// taken from its tail.
  void eliminate(T* x) const;

  /// The head of x becomes inv(L') (head - B' tail).
  void substitute(T* x) const;

 private:
  /// The columns from `first` on, a step of them, from the diagonal down.
  Panel<T> strip(int first) const {
    return {data_ + std::ptrdiff_t{first} * (2 * rows_ - first + kPanelStep) / 2, rows_ - first,
            kPanelStep, rows_ - first};
  }

  T* data_ = nullptr;
  int rows_ = 0;
  int columns_ = 0;
};

}  // namespace certinav::sdp
