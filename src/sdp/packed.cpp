#include "sdp/packed.h"

#include <numbers>

namespace certinav::sdp {
namespace {

using std::numbers::sqrt2;

/// Writes Z form Z' as (half + half') / 2, from one outer product for each distinct first atom.
class HalfCongruence {
 public:
  explicit HalfCongruence(const ConstMatrixView& Z)
      : Z_(Z), left_(Z.rows(), Z.cols()), right_(Z.rows(), Z.cols()), half_(Z.rows(), Z.rows()) {}

  const Matrix& operator()(const Form& form) {
    int rank = 0;
    int current = -1;
    for (const auto& [first, second, coefficient] : form) {
      if (first != current) {
        current = first;
        left_.col(rank) = Z_.col(first);
        right_.col(rank++).setZero();
      }
      right_.col(rank - 1) += coefficient * Z_.col(second);
    }
    multiply(1, left_.leftCols(rank), Op::kPlain, right_.leftCols(rank), Op::kTransposed, 0, half_);
    return half_;
  }

 private:
  ConstMatrixView Z_;
  Matrix left_;
  Matrix right_;
  Matrix half_;
};

}  // namespace

void pack(const ConstMatrixView& X, Eigen::Ref<Vector> out) {
  double* entry = out.data();
  for (Eigen::Index j = 0; j < X.cols(); ++j) {
    *entry++ = X(j, j);
    for (Eigen::Index i = j + 1; i < X.rows(); ++i) *entry++ = sqrt2 * X(i, j);
  }
}

Matrix unpack(const Eigen::Ref<const Vector>& packed, Eigen::Index size) {
  Matrix X(size, size);
  const double* entry = packed.data();
  for (Eigen::Index j = 0; j < size; ++j) {
    X(j, j) = *entry++;
    for (Eigen::Index i = j + 1; i < size; ++i) X(i, j) = X(j, i) = *entry++ * (sqrt2 / 2);
  }
  return X;
}

void add_congruence_matrix(double sign, const ConstMatrixView& A, MatrixView out) {
  const Eigen::Index rows = A.rows();
  Eigen::Index column = 0;
  for (Eigen::Index b = 0; b < A.cols(); ++b) {
    for (Eigen::Index a = b; a < A.cols(); ++a) {
      const double weight = a == b ? sign / sqrt2 : sign;
      double* entry = out.col(column++).data();
      for (Eigen::Index j = 0; j < rows; ++j) {
        const Eigen::Index below = rows - j - 1;
        *entry++ += weight * sqrt2 * A(j, a) * A(j, b);
        Eigen::Map<Vector>(entry, below) +=
            weight * A(j, b) * A.col(a).tail(below) + weight * A(j, a) * A.col(b).tail(below);
        entry += below;
      }
    }
  }
}

void pack_forms(std::span<const Form> forms, const ConstMatrixView& Z, MatrixView out) {
  HalfCongruence half_of(Z);
  for (std::size_t index = 0; index < forms.size(); ++index) {
    const Matrix& half = half_of(forms[index]);
    double* entry = out.col(index).data();
    for (Eigen::Index j = 0; j < Z.rows(); ++j) {
      *entry++ = half(j, j);
      for (Eigen::Index i = j + 1; i < Z.rows(); ++i) {
        *entry++ = (sqrt2 / 2) * (half(i, j) + half(j, i));
      }
    }
  }
}

void form_products(std::span<const Form> forms, const Matrix& W, MatrixView out) {
  HalfCongruence half_of(W);
  for (std::size_t j = 0; j < forms.size(); ++j) {
    const Matrix& half = half_of(forms[j]);
    for (std::size_t i = j; i < forms.size(); ++i) {
      double sum = 0;
      for (const auto& [first, second, coefficient] : forms[i]) {
        sum += coefficient * (half(first, second) + half(second, first));
      }
      out(i, j) = 0.5 * sum;
    }
  }
}

}  // namespace certinav::sdp
