// The smoothing problem as plain data: all that the descent, the relaxation and a saved
// certificate need to know. Its cost is a sum of squared whitened residuals, with no factor 1/2.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "certinav/factors/model.h"
#include "certinav/sensors/preintegration.h"
#include "certinav/sensors/state.h"

namespace certinav {

/// What the Earth does during an edge (i, j). With d = p_j - p_i, the IMU factor sees
///
///     N = turn R_j     a = turn (v_j + rate x d) - v_i - velocity     c = turn d - v_i dt -
///     position
///
/// which on a flat still Earth are R_j, v_j - v_i - g dt and d - v_i dt - g dt^2 / 2.
struct EarthMotion {
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();      ///< rad/s, in the local frame
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();  ///< Exp(rate dt)
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  ///< the integral of Exp(rate t) g
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< its second integral
};

/// The first columns of `Edge::linear`. A keyframe's are vec(R), column by column, then v and p.
/// After these come the slow states of keyframe i, those of keyframe j and, if any row needs it,
/// the body velocity R_j' v_j, and then likewise R_i' v_i.
namespace column {
constexpr int kConstant = 0;
constexpr int kFirst = 1;    ///< keyframe i
constexpr int kSecond = 16;  ///< keyframe j
constexpr int kBias = 31;    ///< the edge's bias block
constexpr int kCount = 37;
constexpr int kVelocity = 9;   ///< within a keyframe
constexpr int kPosition = 12;  ///< within a keyframe
}  // namespace column

/// A slow state is a number at each keyframe that only linear rows involve, such as the part of a
/// sensor's error that lasts.
constexpr int kMostSlowStates = 12;

using LinearTerms = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Edge k joins keyframes k and k + 1.
struct Edge {
  Preintegration imu;
  EarthMotion earth;
  int bias_block = 0;  ///< 0 at the first edge, and then the previous edge's or one more
  /// Whitened residuals that are affine in the variables, a row each: what the sensors measure at
  /// or between the keyframes, and the steps of the slow states.
  LinearTerms linear = LinearTerms(0, column::kCount);
};

struct Problem {
  ImuModel model = ImuModel::kBody;
  std::vector<Edge> edges;
  Bias bias_mean = Bias::Zero();
  Bias bias_weights = Bias::Ones();  ///< 1 / sigma of the prior on the first block
  std::vector<Bias> walk_weights;    ///< 1 / sigma of the step from block m to block m + 1
  int slow_states = 0;
};

/// A value of every variable.
struct State {
  std::vector<NavState> keyframes;
  std::vector<Bias> biases;
  Eigen::MatrixXd slow = {};  ///< a column for each keyframe
};

}  // namespace certinav
