#include "geometry/small_products.h"

namespace certinav {
namespace {

#define CERTINAV_UNROLLED _Pragma("GCC unroll 8")

struct Product {
  double weight;
  Columns<const double> a;
  Strided b;
  Columns<double> sum;
  ProductShape shape;
  bool lower;
};

template <int kLanes, int kVectors, int kColumns>
[[gnu::always_inline]] inline void add_tile(const Product& of, int row, int column) {
  using Lanes [[gnu::vector_size(8 * kLanes)]] = double;
  Lanes total[kColumns][kVectors] = {};
  const double* a = of.a.data + row;
  const double* b = of.b.data + column * of.b.column_step;
  for (int k = 0; k < of.shape.depth; ++k, a += of.a.step, b += of.b.row_step) {
    CERTINAV_UNROLLED for (int v = 0; v < kVectors; ++v) {
      Lanes down;
      __builtin_memcpy(&down, a + v * kLanes, sizeof down);
      CERTINAV_UNROLLED for (int j = 0; j < kColumns; ++j) {
        total[j][v] += b[j * of.b.column_step] * down;
      }
    }
  }
  CERTINAV_UNROLLED for (int j = 0; j < kColumns; ++j) {
    CERTINAV_UNROLLED for (int v = 0; v < kVectors; ++v) {
      double* const place = of.sum.data + (column + j) * of.sum.step + row + v * kLanes;
      Lanes sum;
      __builtin_memcpy(&sum, place, sizeof sum);
      sum += of.weight * total[j][v];
      __builtin_memcpy(place, &sum, sizeof sum);
    }
  }
}

/// From `row` down, in the tallest tiles that fit.
template <int kLanes, int kVectors, int kColumns>
[[gnu::always_inline]] inline void add_strip(const Product& of, int row, int column) {
  for (; row + kLanes * kVectors <= of.shape.rows; row += kLanes * kVectors)
    add_tile<kLanes, kVectors, kColumns>(of, row, column);
  if constexpr (kVectors > 1) {
    add_strip<kLanes, kVectors - 1, kColumns>(of, row, column);
  } else if constexpr (kLanes > 4) {
    add_strip<4, 1, kColumns>(of, row, column);
  }
}

template <int kLanes>
[[gnu::always_inline]] inline void add_strips(const Product& of) {
  // In vectors: as tall as the registers allow, of which AVX-512 has 32 and the others 16.
  constexpr int kTall = kLanes == 8 ? 4 : 3;
  int column = 0;
  for (; column + 4 <= of.shape.columns; column += 4)
    add_strip<kLanes, kTall, 4>(of, of.lower ? column : 0, column);
  for (; column < of.shape.columns; ++column)
    add_strip<kLanes, 4, 1>(of, of.lower ? column / 4 * 4 : 0, column);
}

#ifdef __x86_64__
[[gnu::target("avx512f,avx512vl")]] void add_with_avx512(Product of) { add_strips<8>(of); }
[[gnu::target("avx2")]] void add_with_avx2(Product of) { add_strips<4>(of); }
#endif

void add(const Product& product) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512vl")) return add_with_avx512(product);
  if (__builtin_cpu_supports("avx2")) return add_with_avx2(product);
#endif
  add_strips<2>(product);
}

}  // namespace

void add_product(double weight, Columns<const double> a, Strided b, Columns<double> sum,
                 ProductShape shape) {
  add({weight, a, b, sum, shape, false});
}

void add_lower_square(double weight, Columns<const double> a, Columns<double> sum,
                      ProductShape shape) {
  add({weight, a, {a.data, a.step, 1}, sum, shape, true});
}

}  // namespace certinav
