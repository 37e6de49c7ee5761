#pragma once

#include <cstddef>

#include "factors/linearization.h"
#include "factors/problem.h"

namespace certinav {

/// The sum of squared whitened residuals.
double cost(const Problem& problem, const State& state, int threads = 1);

/// The share of the bias prior and the bias walk in that sum.
double bias_cost(const Problem& problem, const State& state);

/// The part of it that is one edge's: its IMU factor and its readings.
double edge_cost(const Problem& problem, const State& state, std::size_t k);

/// The normal equations of an edge's IMU factor and linear terms. With `curvature` the Hessian of
/// the body model is exact; otherwise it is Gauss-Newton's.
EdgeSystem linearize(ImuModel model, const Edge& edge, const EdgePoint& point,
                     bool curvature = false);

}  // namespace certinav
