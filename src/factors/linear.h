// Residuals that are affine in an edge's variables: the rows of `Edge::linear`.
#pragma once

#include <Eigen/Core>

#include "factors/linearization.h"

namespace certinav {

constexpr int kMostColumns = column::kCount + 2 * kMostSlowStates + 6;
using LinearRow = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMostColumns, 1>;

/// The first column of the body velocity, for rows that have one.
constexpr int body_velocity_column(int slow_states) { return column::kCount + 2 * slow_states; }

/// How many keyframes' body velocities rows of this many columns have: the second's comes first.
constexpr int body_velocities(Eigen::Index columns, int slow_states) {
  return static_cast<int>(columns - body_velocity_column(slow_states)) / 3;
}

/// The numbers that the coefficients of a row with this many columns multiply.
LinearRow linear_values(const EdgePoint& point, Eigen::Index columns = column::kCount);

/// Writes the gradient of a row's residual in the tangent space, with its padding.
void write_gradient(const LinearTerms& rows, Eigen::Index row, const EdgePoint& point,
                    double* gradient);

double linear_cost(const LinearTerms& rows, const EdgePoint& point);

/// Adds the rows to the normal equations, with the curvature of the rotations if asked.
void add_linear_terms(const LinearTerms& rows, const EdgePoint& point, bool curvature,
                      EdgeSystem& system);

/// Rows with the same sum of squares everywhere, and no more of them than columns in use. The
/// variables of the last `eliminated` columns are minimised over, and those columns are dropped.
LinearTerms compressed(const LinearTerms& rows, int eliminated = 0);

}  // namespace certinav
