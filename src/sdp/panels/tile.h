// A block of a product that is summed in registers.
#pragma once

#include "sdp/panels/panel.h"
#include "sdp/panels/vectorized.h"

namespace certinav::sdp {

template <typename T, int kLanes, int kVectors, int kColumns>
struct Tile {
  using Lanes = VectorOf<T, kLanes>;

  typename Lanes::Type sum[kColumns][kVectors] = {};

  /// Adds the product of the rows of A from `row` on and the columns of B from `column` on.
  CERTINAV_INLINE void add_product(const Panel<T>& A, int row, const Factor<T>& B, int column) {
    const T* a = A.data + row;
    const T* b = B.data + B.across * column;
    for (int k = 0; k < A.columns; ++k, a += A.stride, b += B.down) {
      typename Lanes::Type left[kVectors];
      CERTINAV_UNROLL for (int v = 0; v < kVectors; ++v) left[v] = Lanes::at(a + v * kLanes).value;
      CERTINAV_UNROLL for (int c = 0; c < kColumns; ++c) {
        const T right = b[c * B.across];
        CERTINAV_UNROLL for (int v = 0; v < kVectors; ++v) sum[c][v] += left[v] * right;
      }
    }
  }

  CERTINAV_INLINE void add_column(const T* column, T weight) {
    CERTINAV_UNROLL for (int v = 0; v < kVectors; ++v) {
      sum[0][v] += weight * Lanes::at(column + v * kLanes).value;
    }
  }

  /// Calls `visit(sum, place)` on each vector, with the address of its place in C.
  template <typename Visit>
  CERTINAV_INLINE void each(const Panel<T>& C, int row, int column, const Visit& visit) {
    T* place = opaque(&C(row, column));
    const std::ptrdiff_t stride = C.stride;
    CERTINAV_UNROLL for (int c = 0; c < kColumns; ++c) {
      CERTINAV_UNROLL for (int v = 0; v < kVectors; ++v) visit(sum[c][v], place + v * kLanes);
      place = opaque(place + stride);
    }
  }

  CERTINAV_INLINE void store(const Panel<T>& C, int row, int column) {
    each(C, row, column,
         [](auto& value, T* place) CERTINAV_INLINE { Lanes::at(place).value = value; });
  }

  CERTINAV_INLINE void add_to(const Panel<T>& C, int row, int column) {
    each(C, row, column,
         [](auto& value, T* place) CERTINAV_INLINE { value += Lanes::at(place).value; });
  }

  /// As `add_to`, this leaves the result in the tile.
  CERTINAV_INLINE void take_from(const Panel<T>& C, int row, int column) {
    each(C, row, column,
         [](auto& value, T* place) CERTINAV_INLINE { value = Lanes::at(place).value - value; });
  }
};

/// Calls `visit(lanes, row)` on vectors that cover `rows` rows, a multiple of eight. `lanes` is an
/// empty `VectorOf`.
template <typename T, typename Set, typename Visit>
CERTINAV_INLINE inline void each_vector(int rows, const Visit& visit) {
  int row = 0;
  for (; row + Set::kLanes <= rows; row += Set::kLanes) visit(VectorOf<T, Set::kLanes>(), row);
  if constexpr (Set::kLanes > kPanelStep) {
    if (row < rows) visit(VectorOf<T, kPanelStep>(), row);
  }
}

}  // namespace certinav::sdp
