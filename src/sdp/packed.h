// Symmetric matrices as vectors: the lower triangle, column by column, with the entries off the
// diagonal times sqrt(2), so that inner products are kept.
#pragma once

#include "sdp/chain.h"

namespace certinav::sdp {

constexpr Eigen::Index packed_size(Eigen::Index size) { return size * (size + 1) / 2; }

/// Reads the lower triangle of X.
void pack(const ConstMatrixView& X, Eigen::Ref<Vector> out);

Matrix unpack(const Eigen::Ref<const Vector>& packed, Eigen::Index size);

/// Adds `sign` times the matrix of the map X -> A X A' on packed matrices.
void add_congruence_matrix(double sign, const ConstMatrixView& A, MatrixView out);

/// Column i is Z forms[i] Z', packed. Z has a column an atom.
void pack_forms(std::span<const Form> forms, const ConstMatrixView& Z, MatrixView out);

/// The lower triangle of the matrix of tr(forms[i] W forms[j] W), for a symmetric W over the atoms.
void form_products(std::span<const Form> forms, const ConstMatrixView& W, MatrixView out);

}  // namespace certinav::sdp
