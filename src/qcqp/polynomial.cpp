#include "qcqp/polynomial.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace certinav::qcqp {
namespace {

void add_monomial(Polynomial& sum, std::pair<int, int> atoms, double coefficient) {
  if (coefficient == 0) return;
  const auto entry = sum.try_emplace(atoms, 0.0).first;
  entry->second += coefficient;
  if (std::abs(entry->second) <= 1e-14 * std::abs(coefficient)) sum.erase(entry);
}

void add_product(Polynomial& sum, const Polynomial& left, const Polynomial& right) {
  for (const auto& [a, first] : left) {
    for (const auto& [b, second] : right) {
      if (a.first != 0 || b.first != 0) throw std::logic_error("a product of degree above two");
      add_monomial(sum, std::minmax(a.second, b.second), first * second);
    }
  }
}

}  // namespace

void accumulate(Polynomial& sum, double factor, const Polynomial& term) {
  for (const auto& [atoms, coefficient] : term) add_monomial(sum, atoms, factor * coefficient);
}

Symbolic::Symbolic(const Eigen::MatrixXd& constants)
    : Symbolic(constants.rows(), constants.cols()) {
  for (std::size_t i = 0; i < entries_.size(); ++i) add_monomial(entries_[i], {0, 0}, constants(i));
}

Symbolic Symbolic::atoms(int first, int rows, int columns) {
  Symbolic out(rows, columns);
  for (Polynomial& entry : out.entries_) entry[{0, first++}] = 1;
  return out;
}

Symbolic Symbolic::symmetric_atoms(int first) {
  Symbolic out(3, 3);
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    out(i, i)[{0, first + i}] = 1;
    out(i, j)[{0, first + 3 + i}] = out(j, i)[{0, first + 3 + i}] = 1;
  }
  return out;
}

Symbolic Symbolic::transposed() const {
  Symbolic out(columns(), rows());
  for (int j = 0; j < columns(); ++j) {
    for (int i = 0; i < rows(); ++i) out(j, i) = (*this)(i, j);
  }
  return out;
}

Symbolic Symbolic::column(int index) const {
  Symbolic out(rows(), 1);
  for (int i = 0; i < rows(); ++i) out(i, 0) = (*this)(i, index);
  return out;
}

Symbolic Symbolic::lower_triangle() const {
  Symbolic out(rows() * (rows() + 1) / 2, 1);
  int count = 0;
  for (int j = 0; j < rows(); ++j) {
    for (int i = j; i < rows(); ++i) out(count++, 0) = (*this)(i, j);
  }
  return out;
}

Symbolic Symbolic::without_last() const {
  Symbolic out = *this;
  out.entries_.pop_back();
  out.rows_ = static_cast<int>(out.entries_.size());
  return out;
}

Symbolic Symbolic::plus(double factor, const Symbolic& other) const {
  Symbolic out = *this;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    accumulate(out.entries_[i], factor, other.entries_[i]);
  }
  return out;
}

Symbolic Symbolic::operator*(const Symbolic& other) const {
  Symbolic out(rows(), other.columns());
  for (int j = 0; j < out.columns(); ++j) {
    for (int i = 0; i < out.rows(); ++i) {
      for (int k = 0; k < columns(); ++k) add_product(out(i, j), (*this)(i, k), other(k, j));
    }
  }
  return out;
}

Symbolic hat(const Symbolic& a) {
  Symbolic out(3, 3);
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    accumulate(out(k, j), 1, a(i, 0));
    accumulate(out(j, k), -1, a(i, 0));
  }
  return out;
}

}  // namespace certinav::qcqp
