#include "sdp/panels/gather.h"

#include <algorithm>

namespace certinav::sdp {

Layout& Layout::append(Eigen::Index begin, Eigen::Index end, std::span<const int> left_out) {
  indices_.reserve(padded(size() + end - begin));
  for (int i = begin; i < end; ++i) {
    if (std::ranges::find(left_out, i) == left_out.end()) indices_.push_back(i);
  }
  return append(std::span<const int>());
}

Layout& Layout::append(std::span<const int> run) {
  indices_.insert(indices_.end(), run.begin(), run.end());
  indices_.resize(padded(size()), kNone);
  return *this;
}

void gather(const ConstMatrixView& A, const Layout& rows, const Layout& columns,
            Panel<double> out) {
  for (int j = 0; j < columns.size(); ++j) {
    double* to = out.column(j);
    if (columns[j] == Layout::kNone) {
      std::fill_n(to, rows.size(), 0.0);
      continue;
    }
    const double* from = A.col(columns[j]).data();
    for (int i = 0; i < rows.size(); ++i) to[i] = rows[i] == Layout::kNone ? 0 : from[rows[i]];
  }
}

Panel<double> gather(const ConstMatrixView& A, const Layout& rows, const Layout& columns,
                     Arena& arena) {
  const Panel<double> out = arena.panel<double>(rows.size(), columns.size());
  gather(A, rows, columns, out);
  return out;
}

void gather_form(const ConstMatrixView& A, const Layout& layout, Panel<double> out) {
  gather(A, layout, layout, out);
  for (int i = 0; i < layout.size(); ++i) {
    if (layout[i] == Layout::kNone) out(i, i) = 1;
  }
}

}  // namespace certinav::sdp
