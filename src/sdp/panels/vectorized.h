// What the kernels are written with: vectors of any width, and a call that compiles a kernel once
// for each set of instructions.
#pragma once

#include <type_traits>

#include "sdp/panels/instructions.h"

/// Code takes on a set of instructions only by being inlined, so all parts of a kernel need this.
#define CERTINAV_INLINE __attribute__((always_inline))
#define CERTINAV_UNROLL _Pragma("GCC unroll 16")

namespace certinav::sdp {

template <typename T, int kCount>
struct VectorOf {
  static constexpr int kSize = kCount;
  typedef T Type __attribute__((vector_size(kCount * sizeof(T))));
  /// A vector at any address. Clang would forget an alignment that is given to the type itself.
  struct __attribute__((packed, may_alias)) Unaligned {
    Type value;
  };

  CERTINAV_INLINE static Unaligned& at(T* first) { return *reinterpret_cast<Unaligned*>(first); }
  CERTINAV_INLINE static const Unaligned& at(const T* first) {
    return *reinterpret_cast<const Unaligned*>(first);
  }
};

/// Hides where an address came from. The compiler would else keep a register for each offset from
/// it across the loops, and spill what matters.
template <typename T>
CERTINAV_INLINE inline T* opaque(T* address) {
  asm("" : "+r"(address));
  return address;
}

/// A set's registers hold a tile that is three vectors high and `kColumns` wide.
template <typename T, int kBytes, int kTileColumns>
struct Registers {
  static constexpr int kLanes = kBytes / sizeof(T);
  static constexpr int kColumns = kTileColumns;
};

template <int kValue>
using Constant = std::integral_constant<int, kValue>;

/// Covers the rows from `row` to `end`, which are a multiple of `kColumns`, with the tallest tiles
/// that fit. Calls `tile(row, lanes, vectors)`, with constants for the last two.
template <typename Set, typename Tile>
CERTINAV_INLINE inline void cover_rows(int row, int end, const Tile& tile) {
  constexpr Constant<Set::kLanes> kLanes;
  for (; row + 3 * kLanes <= end; row += 3 * kLanes) tile(row, kLanes, Constant<3>());
  if (row + 2 * kLanes <= end) {
    tile(row, kLanes, Constant<2>());
    row += 2 * kLanes;
  } else if (row + kLanes <= end) {
    tile(row, kLanes, Constant<1>());
    row += kLanes;
  }
  if constexpr (Set::kLanes > Set::kColumns) {
    if (row < end) tile(row, Constant<Set::kColumns>(), Constant<1>());
  }
}

#ifdef __x86_64__
template <typename T, typename Kernel>
__attribute__((target("avx512f,avx512vl,avx2,fma"))) auto with_avx512(Kernel kernel) {
  return kernel(Registers<T, 64, 8>());
}

template <typename T, typename Kernel>
__attribute__((target("avx2,fma"))) auto with_avx2(Kernel kernel) {
  return kernel(Registers<T, 32, 4>());
}
#endif

/// Calls `kernel` with the `Registers` of the active set.
template <typename T, typename Kernel>
auto vectorized(const Kernel& kernel) {
#ifdef __x86_64__
  const Instructions set = active_instructions();
  if (set == Instructions::kAvx512) return with_avx512<T>(kernel);
  if (set == Instructions::kAvx2) return with_avx2<T>(kernel);
#endif
  return kernel(Registers<T, 16, 4>());
}

}  // namespace certinav::sdp
