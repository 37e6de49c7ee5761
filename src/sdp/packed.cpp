#include "sdp/packed.h"

#include <numbers>
#include <vector>

#include "sdp/panels/panel.h"
#include "sdp/panels/vectorized.h"

namespace certinav::sdp {
namespace {

using std::numbers::sqrt2;

// These loops are too small or too sparse for BLAS.
constexpr int kLanes = 4;
using Lanes = VectorOf<double, kLanes>;

/// A copy with zero rows added, up to a whole number of vectors.
Matrix with_whole_vectors(const ConstMatrixView& A) {
  Matrix out = Matrix::Zero(padded(A.rows(), kLanes), A.cols());
  out.topRows(A.rows()) = A;
  return out;
}

/// The lower triangle of A B' + B A', over `rank` pairs of columns of `height` entries, in tiles of
/// four by four. Entries above the diagonal of a tile are written too.
CERTINAV_INLINE inline void paired_products(const double* const* A, const double* B, int rank,
                                            Eigen::Index height, double* out) {
  for (Eigen::Index j = 0; j < height; j += kLanes) {
    for (Eigen::Index i = j; i < height; i += kLanes) {
      Lanes::Type first[kLanes] = {};
      Lanes::Type second[kLanes] = {};
      for (int r = 0; r < rank; ++r) {
        const double* a = A[r];
        const double* b = B + r * height;
        const Lanes::Type a_rows = Lanes::at(a + i).value;
        const Lanes::Type b_rows = Lanes::at(b + i).value;
        CERTINAV_UNROLL for (int c = 0; c < kLanes; ++c) {
          first[c] += a_rows * b[j + c];
          second[c] += b_rows * a[j + c];
        }
      }
      CERTINAV_UNROLL for (int c = 0; c < kLanes; ++c) {
        Lanes::at(out + (j + c) * height + i).value = first[c] + second[c];
      }
    }
  }
}

/// Works out the lower triangle of Z form Z', from a pair of columns for each distinct first atom.
class FormCongruence {
 public:
  explicit FormCongruence(const ConstMatrixView& Z)
      : Z_(with_whole_vectors(Z)),
        firsts_(Z.cols()),
        sums_(Z_.rows(), Z.cols()),
        out_(Z_.rows(), Z_.rows()) {}

  const Matrix& operator()(const Form& form) {
    int rank = 0;
    int current = -1;
    for (const auto& [first, second, coefficient] : form) {
      if (first != current) {
        current = first;
        firsts_[rank] = Z_.col(first).data();
        sums_.col(rank++) = 0.5 * coefficient * Z_.col(second);
      } else {
        sums_.col(rank - 1) += 0.5 * coefficient * Z_.col(second);
      }
    }
    vectorized<double>([&](auto) CERTINAV_INLINE {
      paired_products(firsts_.data(), sums_.data(), rank, Z_.rows(), out_.data());
    });
    return out_;
  }

 private:
  Matrix Z_;
  std::vector<const double*> firsts_;
  Matrix sums_;
  Matrix out_;
};

/// Adds weight times the packed form of a b' + b a', for vectors of `size` entries.
CERTINAV_INLINE inline void add_packed_pair(double weight, const double* a, const double* b,
                                            Eigen::Index size, double* out) {
  for (Eigen::Index j = 0; j < size; ++j) {
    const double of_a = weight * sqrt2 * b[j];
    const double of_b = weight * sqrt2 * a[j];
    *out++ += 2 * weight * a[j] * b[j];
    Eigen::Index i = j + 1;
    for (; i + kLanes <= size; i += kLanes, out += kLanes) {
      Lanes::at(out).value += of_a * Lanes::at(a + i).value + of_b * Lanes::at(b + i).value;
    }
    for (; i < size; ++i) *out++ += of_a * a[i] + of_b * b[i];
  }
}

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
  Eigen::Index column = 0;
  for (Eigen::Index b = 0; b < A.cols(); ++b) {
    for (Eigen::Index a = b; a < A.cols(); ++a) {
      vectorized<double>([&](auto) CERTINAV_INLINE {
        add_packed_pair(a == b ? sign / 2 : sign / sqrt2, A.col(a).data(), A.col(b).data(),
                        A.rows(), out.col(column++).data());
      });
    }
  }
}

void pack_forms(std::span<const Form> forms, const ConstMatrixView& Z, MatrixView out) {
  FormCongruence congruence_of(Z);
  for (std::size_t i = 0; i < forms.size(); ++i) {
    pack(congruence_of(forms[i]).topLeftCorner(Z.rows(), Z.rows()), out.col(i));
  }
}

void form_products(std::span<const Form> forms, const ConstMatrixView& W, MatrixView out) {
  FormCongruence congruence_of(W);
  for (std::size_t j = 0; j < forms.size(); ++j) {
    out.col(j).tail(forms.size() - j) = evaluate_forms(forms.subspan(j), congruence_of(forms[j]));
  }
}

}  // namespace certinav::sdp
