// How much each measurement disagrees with all the others.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "smoothing/estimate.h"

namespace certinav {

/// A test of an edge's gyro or accelerometer for an error that lasts just that edge, as it would
/// come out had the edge not been widened for one.
struct ShockTest {
  double square = 0;    ///< chi-square with three degrees of freedom
  double variance = 0;  ///< the squared density that would cover the error
};

/// A measurement against its prediction from all the others, whether or not it is in use itself.
struct Surprise {
  Eigen::Vector3d error = Eigen::Vector3d::Zero();   ///< in stated sigmas
  Eigen::Vector3d square = Eigen::Vector3d::Zero();  ///< the squared error over its variance
};

struct Surprises {
  std::vector<std::array<Surprise, 2>> fixes;    ///< of position and velocity
  std::vector<Eigen::Vector3d> position_errors;  ///< each fix less the estimate, m
  std::vector<std::array<ShockTest, 2>> edges;
};

Surprises measure_surprises(const Estimate& estimate);

}  // namespace certinav
