#include "sdp/panels/algebra.h"

#include <cmath>
#include <limits>

#include "sdp/panels/tile.h"

namespace certinav::sdp {
namespace {

/// Factors the block on the diagonal at `first`, and gives the inverses of its pivots' roots.
template <typename T, int kColumns>
CERTINAV_INLINE inline bool factor_diagonal(const Panel<T>& A, int first, const T* least,
                                            T* inverses) {
  Tile<T, kColumns, 1, kColumns> tile;
  const Panel<T> done = A.middle_columns(0, first);
  tile.add_product(done, first, transposed(done), first);
  tile.take_from(A, first, first);
  CERTINAV_UNROLL for (int c = 0; c < kColumns; ++c) {
    auto& column = tile.sum[c][0];
    const T pivot = column[c];
    if (!(pivot > (least ? least[first + c] : 0) && pivot <= std::numeric_limits<T>::max())) {
      return false;
    }
    inverses[c] = 1 / std::sqrt(pivot);
    // Dividing by the pivot itself keeps the root off the path to the next pivot.
    const T share = 1 / pivot;
    CERTINAV_UNROLL for (int d = c + 1; d < kColumns; ++d) {
      tile.sum[d][0] -= (share * column[d]) * column;
    }
    column *= inverses[c];
  }
  tile.store(A, first, first);
  return true;
}

template <typename T, int kLanes, int kVectors, int kColumns>
CERTINAV_INLINE inline void factor_below(const Panel<T>& A, int row, int first, const T* inverses) {
  Tile<T, kLanes, kVectors, kColumns> tile;
  const Panel<T> done = A.middle_columns(0, first);
  tile.add_product(done, row, transposed(done), first);
  tile.take_from(A, row, first);
  CERTINAV_UNROLL for (int c = 0; c < kColumns; ++c) {
    CERTINAV_UNROLL for (int v = 0; v < kVectors; ++v) tile.sum[c][v] *= inverses[c];
    CERTINAV_UNROLL for (int d = c + 1; d < kColumns; ++d) {
      const T entry = A(first + d, first + c);
      CERTINAV_UNROLL for (int v = 0; v < kVectors; ++v) tile.sum[d][v] -= entry * tile.sum[c][v];
    }
  }
  tile.store(A, row, first);
}

}  // namespace

template <typename T>
void multiply(Panel<T> A, Given<Factor<T>> B, Panel<T> C, Into into) {
  const bool subtracts = into == Into::kSubtract || into == Into::kSubtractLower;
  const bool adds = into == Into::kAdd;
  const bool lower = into == Into::kSubtractLower;
  vectorized<T>([=]<typename Set>(Set) CERTINAV_INLINE {
    for (int column = 0; column < C.columns; column += Set::kColumns) {
      cover_rows<Set>(lower ? column : 0, C.rows,
                      [&](int row, auto lanes, auto vectors) CERTINAV_INLINE {
                        Tile<T, lanes, vectors, Set::kColumns> tile;
                        tile.add_product(A, row, B, column);
                        if (adds) tile.add_to(C, row, column);
                        if (subtracts) tile.take_from(C, row, column);
                        tile.store(C, row, column);
                      });
    }
  });
}

template <typename T>
void combine(Given<T> a, Panel<T> A, Given<T> b, Panel<T> B, Panel<T> out) {
  vectorized<T>([=]<typename Set>(Set) CERTINAV_INLINE {
    for (int j = 0; j < out.columns; ++j) {
      each_vector<T, Set>(out.rows, [&](auto lanes, int i) CERTINAV_INLINE {
        lanes.at(&out(i, j)).value = a * lanes.at(&A(i, j)).value + b * lanes.at(&B(i, j)).value;
      });
    }
  });
}

template <typename T, typename U>
void copy(Panel<T> from, Panel<U> to) {
  using Wider = std::common_type_t<T, U>;
  vectorized<Wider>([=]<typename Set>(Set) CERTINAV_INLINE {
    for (int j = 0; j < to.columns; ++j) {
      each_vector<Wider, Set>(to.rows, [&](auto lanes, int i) CERTINAV_INLINE {
        using From = VectorOf<T, decltype(lanes)::kSize>;
        using To = VectorOf<U, decltype(lanes)::kSize>;
        To::at(&to(i, j)).value =
            __builtin_convertvector(From::at(&from(i, j)).value, typename To::Type);
      });
    }
  });
}

template <typename T>
void transpose(Panel<T> from, Panel<T> to) {
  vectorized<T>([=](auto) CERTINAV_INLINE {
    using Four = VectorOf<T, 4>;
    for (int j = 0; j < to.columns; j += 4) {
      for (int i = 0; i < to.rows; i += 4) {
        typename Four::Type in[4];
        CERTINAV_UNROLL for (int c = 0; c < 4; ++c) in[c] = Four::at(&from(j, i + c)).value;
        CERTINAV_UNROLL for (int c = 0; c < 4; ++c) {
          Four::at(&to(i, j + c)).value =
              typename Four::Type{in[0][c], in[1][c], in[2][c], in[3][c]};
        }
      }
    }
  });
}

template <typename T>
bool cholesky(Panel<T> A, const Given<T>* least) {
  return vectorized<T>([=]<typename Set>(Set) CERTINAV_INLINE {
    constexpr int kColumns = Set::kColumns;
    for (int first = 0; first < A.columns; first += kColumns) {
      T inverses[kColumns];
      if (!factor_diagonal<T, kColumns>(A, first, least, inverses)) return false;
      cover_rows<Set>(first + kColumns, A.rows,
                      [&](int row, auto lanes, auto vectors) CERTINAV_INLINE {
                        factor_below<T, lanes, vectors, kColumns>(A, row, first, inverses);
                      });
    }
    return true;
  });
}

template <typename T>
Trapezoid<T>::Trapezoid(int rows, int columns, Arena& arena)
    : data_(arena.array<T>(std::ptrdiff_t{columns} * (2 * rows - columns + kPanelStep) / 2)),
      rows_(rows),
      columns_(columns) {}

template <typename T>
void Trapezoid<T>::store(Panel<T> factor) const {
  for (int first = 0; first < columns_; first += kPanelStep) {
    const Panel<T> L = strip(first);
    copy(factor.block(first, first, L.rows, L.columns), L);
    // The diagonal is kept as its inverse.
    for (int c = 0; c < kPanelStep; ++c) L(c, c) = 1 / L(c, c);
  }
}

template <typename T>
void Trapezoid<T>::eliminate(T* x) const {
  vectorized<T>([*this, x]<typename Set>(Set) CERTINAV_INLINE {
    for (int first = 0; first < columns_; first += kPanelStep) {
      const Panel<T> L = strip(first);
      T head[kPanelStep];
      CERTINAV_UNROLL for (int c = 0; c < kPanelStep; ++c) {
        head[c] = x[first + c];
        CERTINAV_UNROLL for (int d = 0; d < c; ++d) head[c] -= L(c, d) * head[d];
        x[first + c] = head[c] *= L(c, c);
      }
      T* tail = x + first + kPanelStep;
      each_vector<T, Set>(L.rows - kPanelStep, [&](auto lanes, int i) CERTINAV_INLINE {
        typename decltype(lanes)::Type rest = lanes.at(tail + i).value;
        CERTINAV_UNROLL for (int c = 0; c < kPanelStep; ++c) {
          rest -= head[c] * lanes.at(&L(kPanelStep + i, c)).value;
        }
        lanes.at(tail + i).value = rest;
      });
    }
  });
}

template <typename T>
void Trapezoid<T>::substitute(T* x) const {
  // The processor does not foresee reads that run backwards and across columns.
  for (const T* entry = data_; entry < strip(columns_).data; entry += 64 / sizeof(T)) {
    __builtin_prefetch(entry, 0, 2);
  }
  vectorized<T>([*this, x]<typename Set>(Set) CERTINAV_INLINE {
    constexpr int kLanes = std::min(Set::kLanes, kPanelStep);
    using Lanes = VectorOf<T, kLanes>;
    for (int first = columns_ - kPanelStep; first >= 0; first -= kPanelStep) {
      const Panel<T> L = strip(first);
      T* head = x + first;
      typename Lanes::Type sums[kPanelStep] = {};
      for (int i = L.rows - kLanes; i >= kPanelStep; i -= kLanes) {
        CERTINAV_UNROLL for (int c = 0; c < kPanelStep; ++c) {
          sums[c] += Lanes::at(&L(i, c)).value * Lanes::at(head + i).value;
        }
      }
      CERTINAV_UNROLL for (int c = kPanelStep - 1; c >= 0; --c) {
        T rest = head[c];
        CERTINAV_UNROLL for (int lane = 0; lane < kLanes; ++lane) rest -= sums[c][lane];
        CERTINAV_UNROLL for (int d = kPanelStep - 1; d > c; --d) rest -= L(d, c) * head[d];
        head[c] = rest * L(c, c);
      }
    }
  });
}

template void multiply(Panel<float>, Factor<float>, Panel<float>, Into);
template void multiply(Panel<double>, Factor<double>, Panel<double>, Into);
template void combine(float, Panel<float>, float, Panel<float>, Panel<float>);
template void combine(double, Panel<double>, double, Panel<double>, Panel<double>);
template void copy(Panel<float>, Panel<float>);
template void copy(Panel<double>, Panel<double>);
template void copy(Panel<double>, Panel<float>);
template void transpose(Panel<float>, Panel<float>);
template void transpose(Panel<double>, Panel<double>);
template bool cholesky(Panel<float>, const float*);
template bool cholesky(Panel<double>, const double*);
template class Trapezoid<float>;
template class Trapezoid<double>;

}  // namespace certinav::sdp
