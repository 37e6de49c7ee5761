// Affine expressions in a clique's coordinates: a row an entry, and a column a coordinate, of which
// the first is s = 1. A 3x3 matrix is nine rows, column by column.
#pragma once

#include <Eigen/Core>

namespace certinav::qcqp {

using Affine = Eigen::MatrixXd;

/// The entries of `value`, column by column, over `width` coordinates.
Affine constant(const Eigen::Ref<const Eigen::MatrixXd>& value, Eigen::Index width);

/// Coordinates `first` to `first + count - 1`, times `scale`.
Affine coordinates(Eigen::Index first, Eigen::Index count, double scale, Eigen::Index width);

/// A x, for a known A.
Affine transformed(const Eigen::Ref<const Eigen::MatrixXd>& A, const Affine& x);

/// A X B, for a 3x3 matrix X.
Affine sandwich(const Eigen::Matrix3d& A, const Affine& X, const Eigen::Matrix3d& B);

/// X B, for a 3x3 matrix X and a known matrix or vector B of three rows.
Affine times(const Affine& X, const Eigen::Ref<const Eigen::MatrixXd>& B);

/// The matrix with hat(a) b = a x b.
Affine hat(const Affine& a);

/// The symmetric matrix with the entries xx, yy, zz, xy, yz and zx.
Affine symmetric(const Affine& entries);

/// The inverses of `hat` and `symmetric`, for the skew and the symmetric part of X.
Affine skew_part(const Affine& X);
Affine symmetric_part(const Affine& X);

/// The parts' rows, one part after another.
Affine stack(std::initializer_list<Eigen::Ref<const Affine>> parts);

}  // namespace certinav::qcqp
