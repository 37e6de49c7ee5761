// Products of matrices too small for BLAS, in loops that the compiler unrolls and keeps in
// registers.
#pragma once

#include <Eigen/Core>

/// Compiles a function and all that it calls a second time, for processors with AVX2. That has no
/// fused multiply-add, so both versions give the same bits. The function must not throw.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define CERTINAV_WIDE_KERNEL [[gnu::flatten, gnu::target_clones("avx2", "default")]]
#else
#define CERTINAV_WIDE_KERNEL [[gnu::flatten]]
#endif

namespace certinav {

/// Adds `weight(k)` times the k-th of `count` consecutive columns to `sum`. Zero weights cost
/// next to nothing.
template <int Rows, typename Weight>
void add_columns(const double* columns, int count, const Weight& weight, double* sum) {
  double total[Rows];
#pragma GCC unroll 24
  for (int row = 0; row < Rows; ++row) total[row] = sum[row];
  for (int k = 0; k < count; ++k, columns += Rows) {
    const double share = weight(k);
    if (share == 0) continue;
#pragma GCC unroll 24
    for (int row = 0; row < Rows; ++row) total[row] += share * columns[row];
  }
#pragma GCC unroll 24
  for (int row = 0; row < Rows; ++row) sum[row] = total[row];
}

/// A matrix of a size that is chosen at run time, and that needs no allocation.
template <int MostRows, int MostColumns>
using SmallMatrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, MostRows, MostColumns>;

constexpr int in_fours(int count) { return (count + 3) / 4 * 4; }

/// Entry (i, j) is at data[i * row_step + j * column_step].
struct Strided {
  const double* data;
  Eigen::Index row_step;
  Eigen::Index column_step;
};

/// Column j starts at data[j * step].
template <typename Number>
struct Columns {
  Number* data;
  Eigen::Index step;
};

struct ProductShape {
  int rows;  ///< a multiple of four
  int depth;
  int columns;
};

/// sum += weight a b, with the same bits on every processor.
void add_product(double weight, Columns<const double> a, Strided b, Columns<double> sum,
                 ProductShape shape);

/// Likewise for b = a', but only the lower triangle of the sum is right afterwards.
void add_lower_square(double weight, Columns<const double> a, Columns<double> sum,
                      ProductShape shape);

}  // namespace certinav
