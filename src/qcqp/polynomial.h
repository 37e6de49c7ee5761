// Matrices of polynomials in a clique's atoms, of degree two at most, to write identities with.
#pragma once

#include <Eigen/Core>
#include <map>
#include <utility>
#include <vector>

namespace certinav::qcqp {

/// Coefficients by pair of atoms, the lower first. Atom 0 is s = 1: the pair (0, a) stands for
/// atom a alone, and (0, 0) for a constant.
using Polynomial = std::map<std::pair<int, int>, double>;

/// sum += factor * term. What cancels to within rounding is removed.
void accumulate(Polynomial& sum, double factor, const Polynomial& term);

class Symbolic {
 public:
  Symbolic(int rows, int columns) : rows_(rows), entries_(std::size_t(rows) * columns) {}
  explicit Symbolic(const Eigen::MatrixXd& constants);

  /// Consecutive atoms, column by column.
  static Symbolic atoms(int first, int rows, int columns);
  /// The symmetric 3x3 matrix of the consecutive atoms xx, yy, zz, xy, yz and zx.
  static Symbolic symmetric_atoms(int first);
  static Symbolic identity() { return Symbolic(Eigen::MatrixXd::Identity(3, 3)); }

  int rows() const { return rows_; }
  int columns() const { return static_cast<int>(entries_.size()) / rows_; }
  Polynomial& operator()(int row, int column) { return entries_[row + rows_ * column]; }
  const Polynomial& operator()(int row, int column) const { return entries_[row + rows_ * column]; }
  const std::vector<Polynomial>& entries() const { return entries_; }

  Symbolic transposed() const;
  Symbolic column(int index) const;
  /// The entries on and below the diagonal, column by column, as a vector.
  Symbolic lower_triangle() const;
  /// All entries but the last, as a vector.
  Symbolic without_last() const;

  Symbolic operator+(const Symbolic& other) const { return plus(1, other); }
  Symbolic operator-(const Symbolic& other) const { return plus(-1, other); }
  /// The matrix product. Both factors must be affine.
  Symbolic operator*(const Symbolic& other) const;

 private:
  Symbolic plus(double factor, const Symbolic& other) const;

  int rows_;
  std::vector<Polynomial> entries_;
};

/// The matrix with hat(a) b = a x b.
Symbolic hat(const Symbolic& a);

}  // namespace certinav::qcqp
