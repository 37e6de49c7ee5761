#include "qcqp/affine.h"

#include "sdp/dense.h"

namespace certinav::qcqp {
namespace {

/// The row of entry (row, column), each counted modulo three.
int entry(int row, int column) { return row % 3 + 3 * (column % 3); }

}  // namespace

Affine constant(const Eigen::Ref<const Eigen::MatrixXd>& value, Eigen::Index width) {
  Affine out = Affine::Zero(value.size(), width);
  out.col(0) = value.reshaped();
  return out;
}

Affine coordinates(Eigen::Index first, Eigen::Index count, double scale, Eigen::Index width) {
  Affine out = Affine::Zero(count, width);
  out.middleCols(first, count).diagonal().setConstant(scale);
  return out;
}

Affine transformed(const Eigen::Ref<const Eigen::MatrixXd>& A, const Affine& x) {
  return sdp::product(A, x);
}

Affine sandwich(const Eigen::Matrix3d& A, const Affine& X, const Eigen::Matrix3d& B) {
  Eigen::Matrix<double, 9, 9> kronecker;
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 3; ++i) kronecker.block<3, 3>(3 * i, 3 * j) = B(j, i) * A;
  }
  return transformed(kronecker, X);
}

Affine times(const Affine& X, const Eigen::Ref<const Eigen::MatrixXd>& B) {
  Eigen::MatrixXd kronecker = Eigen::MatrixXd::Zero(3 * B.cols(), 9);
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < B.cols(); ++i) {
      kronecker.block<3, 3>(3 * i, 3 * j).diagonal().setConstant(B(j, i));
    }
  }
  return transformed(kronecker, X);
}

Affine hat(const Affine& a) {
  Affine out = Affine::Zero(9, a.cols());
  for (int i = 0; i < 3; ++i) {
    out.row(entry(i + 2, i + 1)) = a.row(i);
    out.row(entry(i + 1, i + 2)) = -a.row(i);
  }
  return out;
}

Affine symmetric(const Affine& entries) {
  Affine out(9, entries.cols());
  for (int i = 0; i < 3; ++i) {
    out.row(entry(i, i)) = entries.row(i);
    out.row(entry(i, i + 1)) = out.row(entry(i + 1, i)) = entries.row(3 + i);
  }
  return out;
}

Affine skew_part(const Affine& X) {
  Affine out(3, X.cols());
  for (int i = 0; i < 3; ++i) {
    out.row(i) = 0.5 * (X.row(entry(i + 2, i + 1)) - X.row(entry(i + 1, i + 2)));
  }
  return out;
}

Affine symmetric_part(const Affine& X) {
  Affine out(6, X.cols());
  for (int i = 0; i < 3; ++i) {
    out.row(i) = X.row(entry(i, i));
    out.row(3 + i) = 0.5 * (X.row(entry(i, i + 1)) + X.row(entry(i + 1, i)));
  }
  return out;
}

Affine stack(std::initializer_list<Eigen::Ref<const Affine>> parts) {
  Eigen::Index rows = 0;
  for (const auto& part : parts) rows += part.rows();
  Affine out(rows, parts.begin()->cols());
  rows = 0;
  for (const auto& part : parts) {
    out.middleRows(rows, part.rows()) = part;
    rows += part.rows();
  }
  return out;
}

}  // namespace certinav::qcqp
