// Attitude and bias from short windows of the log, with no starting attitude.
//
// Within a window, the fixes less gravity's fall are the IMU's dead reckoning turned by one
// rotation, plus a straight line. That is Wahba's problem, whose global minimum is one SVD.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "model/model.h"

namespace certinav {

/// The fix at a keyframe. A weight is an inverse variance, and zero where there is none.
struct Anchor {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  double position_weight = 0;
  double velocity_weight = 0;
  std::optional<Bearing> bearing = {};
};

/// An anchor for each keyframe.
std::vector<Anchor> anchors_of(const Model& model);

/// Consecutive edges with the anchors at their ends.
struct Stretch {
  std::span<const Edge> edges;
  std::span<const Anchor> anchors;
  int threads = 1;
};

struct Window {
  std::size_t first = 0;  ///< keyframe
  std::size_t last = 0;

  std::size_t middle() const { return (first + last) / 2; }
};

struct Alignment {
  Window window;
  Eigen::Matrix3d rotation;  ///< the attitude at the window's first keyframe
  double variance;           ///< the weighted misfit per degree of freedom
  double freedom;            ///< degrees of freedom
  double tilt_information;   ///< 1 / rad^2
  double heading_information;
  Eigen::Matrix<double, 6, 6> bias_information;
  Bias bias_gradient;

  /// -2 log of the likelihood at the best noise level, which one bad window cannot dominate.
  double deviance() const { return freedom * std::log(variance); }
};

/// Aligns windows that last `duration` seconds, or longer where fixes are few. Each starts at the
/// middle of the one before if they `overlap`, and else at its end. `biases` has one for each edge.
std::vector<Alignment> align_windows(const Stretch& stretch, double duration, bool overlap,
                                     std::span<const Bias> biases);

struct FoundBiases {
  std::vector<Bias> biases;  ///< one for each edge
  bool sure;  ///< false if noisy fixes or little motion left the bias about the vertical in doubt
};

/// Searches on ever longer windows: short ones are safe from a large bias, and long
/// ones measure it well. Only a `thorough` search goes on to the longest.
/// If `vertical` is set, the bias about the vertical is held at the usual rate of turn plus that.
FoundBiases search_biases(const Stretch& stretch, const BiasOptions& prior, bool thorough,
                          std::optional<double> vertical = {});

}  // namespace certinav
