#include "sdp/dense.h"

#include <cblas.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <mutex>
#include <vector>

// OpenBLAS ships LAPACK without a C header. The last arguments are Fortran's string lengths.
extern "C" {
void dpotrf_(const char* triangle, const int* size, double* A, const int* stride, int* info,
             std::size_t);
void dgesv_(const int* size, const int* columns, double* A, const int* stride_a, int* pivots,
            double* B, const int* stride_b, int* info);
void dsyevd_(const char* job, const char* triangle, const int* size, double* A, const int* stride,
             double* values, double* work, const int* work_size, int* index_work,
             const int* index_work_size, int* info, std::size_t, std::size_t);
}

namespace certinav::sdp {
namespace {

CBLAS_TRANSPOSE blas_op(Op op) { return op == Op::kPlain ? CblasNoTrans : CblasTrans; }

template <typename View>
int stride(const View& A) {
  return std::max<int>(1, A.outerStride());
}

std::mutex serial_mutex;
int serial_users = 0;
int threads_before = 1;

}  // namespace

void multiply(double alpha, const ConstMatrixView& A, Op op_a, const ConstMatrixView& B, Op op_b,
              double beta, MatrixView C) {
  cblas_dgemm(CblasColMajor, blas_op(op_a), blas_op(op_b), C.rows(), C.cols(),
              op_a == Op::kPlain ? A.cols() : A.rows(), alpha, A.data(), stride(A), B.data(),
              stride(B), beta, C.data(), stride(C));
}

void multiply(double alpha, const ConstMatrixView& A, Op op, const Eigen::Ref<const Vector>& x,
              double beta, Eigen::Ref<Vector> y) {
  if (A.size() == 0 && beta == 0) y.setZero();
  cblas_dgemv(CblasColMajor, blas_op(op), A.rows(), A.cols(), alpha, A.data(), stride(A), x.data(),
              1, beta, y.data(), 1);
}

Matrix product(const ConstMatrixView& A, const ConstMatrixView& B, Op op_a, Op op_b) {
  Matrix out(op_a == Op::kPlain ? A.rows() : A.cols(), op_b == Op::kPlain ? B.cols() : B.rows());
  multiply(1, A, op_a, B, op_b, 0, out);
  return out;
}

Matrix symmetric_product(const ConstMatrixView& A, const ConstMatrixView& B, Op op) {
  // A few panels from the diagonal down skip most of the upper triangle.
  constexpr Eigen::Index kPanel = 24;
  const bool plain = op == Op::kPlain;
  const Eigen::Index size = plain ? A.rows() : A.cols();
  Matrix out(size, size);
  for (Eigen::Index first = 0; first < size; first += kPanel) {
    const Eigen::Index rest = size - first;
    const Eigen::Index width = std::min(kPanel, rest);
    auto panel = out.block(first, first, rest, width);
    if (plain) {
      multiply(1, A.bottomRows(rest), op, B.middleRows(first, width), Op::kTransposed, 0, panel);
    } else {
      multiply(1, A.rightCols(rest), op, B.middleCols(first, width), Op::kPlain, 0, panel);
    }
  }
  mirror(out);
  return out;
}

Matrix congruence(const ConstMatrixView& A, const ConstMatrixView& X, Op op) {
  return symmetric_product(op == Op::kPlain ? product(A, X) : product(X, A), A, op);
}

void rank_update(double alpha, const ConstMatrixView& A, Op op, double beta, MatrixView C) {
  cblas_dsyrk(CblasColMajor, CblasLower, blas_op(op), C.rows(),
              op == Op::kPlain ? A.cols() : A.rows(), alpha, A.data(), stride(A), beta, C.data(),
              stride(C));
}

void mirror(MatrixView A) {
  for (Eigen::Index column = 1; column < A.cols(); ++column) {
    for (Eigen::Index row = 0; row < column; ++row) A(row, column) = A(column, row);
  }
}

bool cholesky(MatrixView A) {
  const int size = A.rows();
  const int leading = stride(A);
  int info = 0;
  dpotrf_("L", &size, A.data(), &leading, &info, 1);
  // OpenBLAS lets a NaN through.
  return info == 0 && A.diagonal().allFinite();
}

bool regularized_cholesky(MatrixView A, const Vector& scale) {
  const Matrix original = A;
  for (const double shift : {1e-15, 1e-13, 1e-11, 1e-9, 1e-7}) {
    A.diagonal() += shift * scale;
    if (cholesky(A)) return true;
    A = original;
  }
  return false;
}

bool eliminate_trailing(MatrixView A, Eigen::Index keep) {
  const Eigen::Index rest = A.rows() - keep;
  if (!cholesky(A.bottomRightCorner(rest, rest))) return false;
  divide_right(A.bottomRightCorner(rest, rest), Op::kTransposed, A.topRightCorner(keep, rest));
  rank_update(-1, A.topRightCorner(keep, rest), Op::kPlain, 1, A.topLeftCorner(keep, keep));
  mirror(A.topLeftCorner(keep, keep));
  return true;
}

void divide_right(const ConstMatrixView& L, Op op, MatrixView B) {
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, blas_op(op), CblasNonUnit, B.rows(), B.cols(),
              1, L.data(), stride(L), B.data(), stride(B));
}

void divide_left(const ConstMatrixView& L, Op op, Eigen::Ref<Vector> x) {
  cblas_dtrsv(CblasColMajor, CblasLower, blas_op(op), CblasNonUnit, L.rows(), L.data(), stride(L),
              x.data(), 1);
}

bool solve_square(MatrixView A, MatrixView B) {
  const int size = A.rows();
  const int columns = B.cols();
  const int stride_a = stride(A);
  const int stride_b = stride(B);
  std::vector<int> pivots(size);
  int info = 0;
  dgesv_(&size, &columns, A.data(), &stride_a, pivots.data(), B.data(), &stride_b, &info);
  return info == 0 && B.allFinite();
}

Matrix inverse(Matrix A) {
  if (!cholesky(A)) return Matrix::Zero(A.rows(), A.cols());
  Matrix root = Matrix::Identity(A.rows(), A.cols());
  divide_right(A, Op::kTransposed, root);
  return product(root, root, Op::kPlain, Op::kTransposed);
}

Vector eigen_decompose(MatrixView A) {
  const int size = A.rows();
  const int leading = stride(A);
  const int work_size = 1 + 6 * size + 2 * size * size;
  const int index_work_size = 3 + 5 * size;
  Vector values(size);
  Vector work(work_size);
  std::vector<int> index_work(index_work_size);
  int info = 0;
  dsyevd_("V", "L", &size, A.data(), &leading, values.data(), work.data(), &work_size,
          index_work.data(), &index_work_size, &info, 1, 1);
  if (info != 0) values.setConstant(std::numeric_limits<double>::quiet_NaN());
  return values;
}

SerialBlas::SerialBlas() {
  const std::scoped_lock lock(serial_mutex);
  if (serial_users++ > 0) return;
  threads_before = openblas_get_num_threads();
  openblas_set_num_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::scoped_lock lock(serial_mutex);
  if (--serial_users == 0) openblas_set_num_threads(threads_before);
}

}  // namespace certinav::sdp
