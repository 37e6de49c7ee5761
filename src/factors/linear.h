// Residuals that are affine in an edge's variables: the rows of `Edge::linear`.
#pragma once

#include <Eigen/Core>

#include "factors/linearization.h"

namespace certinav {

using LinearRow = Eigen::Matrix<double, column::kCount, 1>;

/// The numbers that a row's coefficients multiply.
LinearRow linear_values(const EdgePoint& point);

/// The gradient of a row's residual in the tangent space.
EdgeVector linear_gradient(const LinearRow& row, const EdgePoint& point);

/// Adds the rows to the normal equations, with the curvature of the rotations if asked.
void add_linear_terms(const LinearTerms& rows, const EdgePoint& point, bool curvature,
                      EdgeSystem& system);

/// Rows with the same sum of squares everywhere, and no more of them than columns in use.
LinearTerms compressed(const LinearTerms& rows);

}  // namespace certinav
