#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <Eigen/Core>
#include <algorithm>
#include <string>
#include <type_traits>
#include <vector>

#include "certinav/error.h"

// Numbers and fixed-size matrices as cells of NumPy arrays of doubles, which are row-major.

namespace certinav::python {

using Shape = std::vector<std::size_t>;

template <class Value>
concept Matrix = requires {
  Value::RowsAtCompileTime;
};

/// The shape of an array of such cells; `outer` is empty for one, or holds their number.
template <class Cell>
Shape array_shape(Shape outer = {}) {
  if constexpr (Matrix<Cell>) {
    outer.push_back(Cell::RowsAtCompileTime);
    if (Cell::ColsAtCompileTime > 1) outer.push_back(Cell::ColsAtCompileTime);
  }
  return outer;
}

template <class Cell>
void write_cell(const Cell& cell, double*& next) {
  if constexpr (Matrix<Cell>) {
    for (int row = 0; row < cell.rows(); ++row) {
      for (int column = 0; column < cell.cols(); ++column) *next++ = cell(row, column);
    }
  } else {
    *next++ = static_cast<double>(cell);
  }
}

template <class Cell>
void read_cell(Cell& cell, double*& next) {
  if constexpr (Matrix<Cell>) {
    for (int row = 0; row < cell.rows(); ++row) {
      for (int column = 0; column < cell.cols(); ++column) cell(row, column) = *next++;
    }
  } else if constexpr (std::is_enum_v<Cell>) {
    cell = static_cast<Cell>(static_cast<int>(*next++));
  } else {
    cell = static_cast<Cell>(*next++);
  }
}

/// A contiguous NumPy array of doubles.
class Array {
 public:
  /// A new one, to be filled.
  explicit Array(const Shape& shape) {
    nanobind::list sizes;
    for (const std::size_t size : shape) sizes.append(size);
    object_ = nanobind::module_::import_("numpy").attr("empty")(sizes);
  }

  /// The values of any array or list, which are copied only if need be.
  Array(nanobind::handle values, const Shape& shape, const std::string& name)
      : object_(nanobind::module_::import_("numpy").attr("require")(values, "float64", "CAW")) {
    const View array = view();
    const auto same = [](std::size_t a, std::int64_t b) {
      return a == static_cast<std::size_t>(b);
    };
    if (array.ndim() != shape.size() ||
        !std::equal(shape.begin(), shape.end(), array.shape_ptr(), same)) {
      throw InputError(name + " has the wrong shape, " +
                       nanobind::repr(object_.attr("shape")).c_str());
    }
  }

  double* data() const { return view().data(); }
  const nanobind::object& object() const { return object_; }

 private:
  using View = nanobind::ndarray<double, nanobind::c_contig>;
  View view() const { return nanobind::cast<View>(object_, false); }

  nanobind::object object_;
};

}  // namespace certinav::python
