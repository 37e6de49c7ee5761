// Between Eigen's matrices and panels.
#pragma once

#include <span>
#include <vector>

#include "sdp/dense.h"
#include "sdp/panels/panel.h"

namespace certinav::sdp {

/// Which row or column of a matrix each of a panel's is. Runs are padded apart with `kNone`.
class Layout {
 public:
  static constexpr int kNone = -1;

  Layout() = default;
  /// One run, from `begin` to `end - 1`.
  Layout(Eigen::Index begin, Eigen::Index end) { append(begin, end); }

  Layout& append(Eigen::Index begin, Eigen::Index end, std::span<const int> left_out = {});
  Layout& append(std::span<const int> run);
  Layout& append(const Layout& other) { return append(other.indices_); }

  int size() const { return static_cast<int>(indices_.size()); }
  int operator[](int place) const { return indices_[place]; }

 private:
  std::vector<int> indices_;
};

/// Padding is zero.
void gather(const ConstMatrixView& A, const Layout& rows, const Layout& columns, Panel<double> out);

Panel<double> gather(const ConstMatrixView& A, const Layout& rows, const Layout& columns,
                     Arena& arena);

/// Padding is that of the identity matrix.
void gather_form(const ConstMatrixView& A, const Layout& layout, Panel<double> out);

inline auto as_matrix(const Panel<double>& panel) {
  return Eigen::Map<Matrix, 0, Eigen::OuterStride<>>(panel.data, panel.rows, panel.columns,
                                                     Eigen::OuterStride<>(panel.stride));
}

/// The sides of A must be multiples of eight.
inline Panel<double> as_panel(Matrix& A) {
  return {A.data(), static_cast<int>(A.rows()), static_cast<int>(A.cols()), A.rows()};
}

}  // namespace certinav::sdp
