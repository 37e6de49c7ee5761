// The dense kernels of the solvers, on OpenBLAS, which picks its vector instructions at run time.
// A symmetric or triangular argument is read from its lower triangle.
#pragma once

#include <Eigen/Core>

namespace certinav::sdp {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixView = Eigen::Ref<Matrix>;
using ConstMatrixView = Eigen::Ref<const Matrix>;

enum class Op { kPlain, kTransposed };

/// C = alpha op(A) op(B) + beta C.
void multiply(double alpha, const ConstMatrixView& A, Op op_a, const ConstMatrixView& B, Op op_b,
              double beta, MatrixView C);

/// y = alpha op(A) x + beta y.
void multiply(double alpha, const ConstMatrixView& A, Op op, const Eigen::Ref<const Vector>& x,
              double beta, Eigen::Ref<Vector> y);

Matrix product(const ConstMatrixView& A, const ConstMatrixView& B, Op op_a = Op::kPlain,
               Op op_b = Op::kPlain);

/// op(A) op(B)', which must be symmetric.
Matrix symmetric_product(const ConstMatrixView& A, const ConstMatrixView& B, Op op = Op::kPlain);

/// op(A) X op(A)', for a full symmetric X.
Matrix congruence(const ConstMatrixView& A, const ConstMatrixView& X, Op op = Op::kPlain);

/// The lower triangle of C = alpha op(A) op(A)' + beta C.
void rank_update(double alpha, const ConstMatrixView& A, Op op, double beta, MatrixView C);

/// Copies the lower triangle to the upper.
void mirror(MatrixView A);

/// Overwrites the lower triangle with its Cholesky factor. False unless A is positive definite.
[[nodiscard]] bool cholesky(MatrixView A);

/// As `cholesky`, after adding the least of a few small multiples of `scale` to the diagonal that
/// lets it succeed. For search directions only, never for a bound.
[[nodiscard]] bool regularized_cholesky(MatrixView A, const Vector& scale);

/// One step of block Cholesky. The block after the first `keep` rows and columns becomes its factor
/// L, the block above it is divided by L', and the leading block becomes the full Schur complement.
[[nodiscard]] bool eliminate_trailing(MatrixView A, Eigen::Index keep);

/// B = B inv(op(L)).
void divide_right(const ConstMatrixView& L, Op op, MatrixView B);

/// x = inv(op(L)) x.
void divide_left(const ConstMatrixView& L, Op op, Eigen::Ref<Vector> x);

/// B = inv(A) B for a square A, which is destroyed. False if it is singular.
[[nodiscard]] bool solve_square(MatrixView A, MatrixView B);

/// The inverse of a positive definite matrix, or zero if it is not one.
Matrix inverse(Matrix A);

/// The eigenvalues in rising order. A is replaced by its eigenvectors.
Vector eigen_decompose(MatrixView A);

/// Keeps OpenBLAS on the calling thread while it lives. Our blocks are too small to split, and the
/// solvers share the cores out themselves.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
};

}  // namespace certinav::sdp
