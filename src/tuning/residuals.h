// What the residuals say of each source of noise, with the trajectory integrated out.
//
// With H the Hessian and C the covariance of each term, the deviance, which is -2 log of the
// marginal likelihood up to a constant, is
//
//     least cost + log det H + sum of log det C.
//
// Its slope along any change of one C needs only that term's residual at the minimum and its share
// of inv(H). The same two numbers give the term's leave-one-out residual. So one pass over the
// marginal covariances serves both the noise fit and the robust weights.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "model/model.h"

namespace certinav {

/// The noise's figures in one list: floor, vibration, motion and walk of the gyro and of the
/// accelerometer, and then for each grade of each series the white sigma and the slow figures.
namespace noise_index {
constexpr int kFloor = 0;  ///< within a sensor of the IMU, as are the next three
constexpr int kVibration = 1;
constexpr int kMotion = 2;
constexpr int kWalk = 3;
constexpr int kWhite = 0;  ///< within a grade, as are the next three
constexpr int kSlow = 1;
constexpr int kDiffusion = 2;
constexpr int kRenewal = 3;
constexpr int kPerSource = 4;
constexpr int kImuCount = 8;
}  // namespace noise_index

/// Where each series' figures start in that list, and last its length.
std::vector<int> noise_offsets(const Noise& noise);

struct Likelihood {
  double deviance = 0;
  /// By the logarithm of each figure. The slow sigma changes at a fixed rate of diffusion,
  /// slow^2 / correlation_time, and the root of that rate at a fixed sigma.
  Eigen::ArrayXd gradient;
  Eigen::ArrayXd curvature;  ///< rough, and on the high side
  double least_cost = 0;     ///< the first term of the deviance
};

/// For the model's `problem`, linearised at the state.
Likelihood likelihood_of(const Model& model, const Problem& problem, const State& state);

/// An error as all else predicts it, and its variance had it not been inflated.
struct LeaveOneOut {
  Eigen::Vector2d error = Eigen::Vector2d::Zero();
  Eigen::Vector2d variance = Eigen::Vector2d::Constant(HUGE_VAL);  ///< infinite if it is untested

  double square() const { return error.cwiseAbs2().cwiseQuotient(variance).sum(); }
  int rows() const { return static_cast<int>((variance.array() < HUGE_VAL).count()); }
};

struct ReadingTest {
  LeaveOneOut white;
  LeaveOneOut step;                                      ///< of the slow error, just before it
  Eigen::Vector2d slow_error = Eigen::Vector2d::Zero();  ///< as estimated
};

/// A test of the gyro or the accelerometer for an error that lasts just one edge.
struct ShockTest {
  double square = 0;    ///< chi-square with three degrees of freedom
  double variance = 0;  ///< the squared density that would cover the error
};

struct ResidualTests {
  std::vector<std::vector<ReadingTest>> series;
  std::vector<std::array<ShockTest, 2>> edges;
  double largest_turn = 0;  ///< rad, from the state to the linearised problem's minimum
};

ResidualTests test_residuals(const Model& model, const Problem& problem, const State& state);

struct SlowErrors {
  std::vector<std::vector<Eigen::Vector2d>> series;  ///< as estimated at each reading
  std::vector<double> speed_sigmas;                  ///< of each edge, on its worst axis
};

SlowErrors estimate_slow_errors(const Model& model, const Problem& problem, const State& state);

}  // namespace certinav
