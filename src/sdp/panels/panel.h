// Small dense matrices whose sides are multiples of eight, so that their kernels need neither
// packing nor edge cases. At these orders those take most of the time of a general BLAS.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

namespace certinav::sdp {

constexpr int kPanelStep = 8;

constexpr int padded(std::ptrdiff_t size, int step = kPanelStep) {
  return static_cast<int>((size + step - 1) / step * step);
}

/// A view of entries that lie column by column.
template <typename T>
struct Panel {
  T* data = nullptr;
  int rows = 0;
  int columns = 0;
  std::ptrdiff_t stride = 0;

  T& operator()(int row, int column) const { return data[row + stride * column]; }
  T* column(int index) const { return data + stride * index; }
  void add_to_diagonal(T value) const {
    for (int i = 0; i < columns; ++i) (*this)(i, i) += value;
  }

  Panel block(int row, int first_column, int height, int width) const {
    return {column(first_column) + row, height, width, stride};
  }
  Panel square(int first, int order) const { return block(first, first, order, order); }
  Panel trailing(int order) const { return square(rows - order, order); }
  Panel middle_rows(int row, int height) const { return block(row, 0, height, columns); }
  Panel middle_columns(int first, int width) const { return block(0, first, rows, width); }
};

/// The right factor of a product: a panel or its transpose.
template <typename T>
struct Factor {
  Factor(const Panel<T>& panel) : data(panel.data), columns(panel.columns), across(panel.stride) {}

  const T* data;
  int columns;
  std::ptrdiff_t down = 1;
  std::ptrdiff_t across;
};

template <typename T>
Factor<T> transposed(const Panel<T>& panel) {
  Factor<T> factor(panel);
  factor.columns = panel.rows;
  std::swap(factor.down, factor.across);
  return factor;
}

/// Hands out memory in order, from large blocks that it keeps until its end. One thread at a time.
/// A vector may be read past the end of any of it.
class Arena {
 public:
  /// The entries are left as they were.
  template <typename T>
  T* array(std::size_t count) {
    return static_cast<T*>(take(count * sizeof(T)));
  }

  /// Each column starts a cache line. The entries are left as they were.
  template <typename T>
  Panel<T> panel(int rows, int columns) {
    const std::ptrdiff_t stride = padded(rows, kLine / sizeof(T));
    return {array<T>(stride * columns), rows, columns, stride};
  }

  template <typename T>
  Panel<T> zeros(int rows, int columns) {
    const Panel<T> out = panel<T>(rows, columns);
    std::fill_n(out.data, out.stride * columns, T(0));
    return out;
  }

  /// Takes back all that was handed out, and keeps the blocks for the next use.
  void clear() { block_ = used_ = 0; }

 private:
  friend class Scratch;

  static constexpr std::size_t kLine = 64;
  struct Block {
    std::unique_ptr<void, void (*)(void*)> memory;
    std::size_t size;
  };

  void* take(std::size_t bytes);

  std::vector<Block> blocks_;
  std::size_t block_ = 0;
  std::size_t used_ = 0;
};

/// The calling thread's own arena, for temporaries. They are given back at the end of this.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  Arena* operator->() const { return &arena_; }
  Arena& operator*() const { return arena_; }

 private:
  Arena& arena_;
  std::size_t block_;
  std::size_t used_;
};

}  // namespace certinav::sdp
