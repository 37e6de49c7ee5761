#include "certinav/sensors/preintegration.h"

#include <gtest/gtest.h>

#include "certinav/error.h"
#include "geometry/whitening.h"
#include "sensors/integrator.h"
#include "support/draws.h"

namespace certinav {
namespace {

using Eigen::Vector3d;
using IncrementError = Eigen::Matrix<double, 9, 1>;

constexpr double kStart = 0.0137;  // both ends fall between samples
constexpr double kEnd = 1.0071;

/// Coning and sculling at about 1 Hz.
ImuSample wobble(double t) {
  return {
      t, {std::sin(6 * t), std::cos(6 * t), 0.5}, {3 * std::cos(6 * t), 2 * std::sin(5 * t), 9.8}};
}

/// Sampled with stamps that stray by `jitter` of a period.
ImuLog wobbling_log(double rate, double jitter) {
  ImuLog log;
  for (int k = -2; k < 1.1 * rate; ++k)
    log.samples.push_back(wobble((k + jitter * std::sin(2.0 * k)) / rate));
  return log;
}

IncrementError increment_error(const Preintegration& of, const Preintegration& from) {
  IncrementError out;
  out << log_map(from.rotation.transpose() * of.rotation), of.velocity - from.velocity,
      of.position - from.position;
  return out;
}

/// Holding samples has an error of first order, so a million of them make an independent answer.
const Preintegration& exact_wobble() {
  static const Preintegration exact =
      preintegrate(wobbling_log(1e6, 0), kStart, kEnd, {.hold_samples = true});
  return exact;
}

TEST(Preintegration, BetweenTwoRunningIncrementsIsThatOfTheSpanAlone) {
  const ImuLog log = wobbling_log(100, 0);
  const Bias bias = testing::Draws(1).normal<6>(0.05);
  Integrator running(log, 0, bias, false);
  running.advance_to(0.4);
  const Preintegration earlier = running.increments();
  running.advance_to(kEnd);
  const Preintegration found = increments_between(earlier, running.increments());
  const Preintegration alone = preintegrate(log, 0.4, kEnd, {.nominal_bias = bias});
  EXPECT_NEAR(found.duration, alone.duration, 1e-12);
  EXPECT_LT(increment_error(found, alone).norm(), 1e-10);
  EXPECT_LT((found.bias_jacobian - alone.bias_jacobian).norm(), 1e-10);
  EXPECT_EQ(found.nominal_bias, bias);
}

TEST(Preintegration, FollowsConingAndScullingFarBetterThanHolding) {
  for (const double jitter : {0.0, 0.05}) {
    const ImuLog log = wobbling_log(100, jitter);
    const Preintegration held = preintegrate(log, kStart, kEnd, {.hold_samples = true});
    EXPECT_GT(increment_error(held, exact_wobble()).norm(), 1e-2);
    EXPECT_LT(increment_error(preintegrate(log, kStart, kEnd), exact_wobble()).norm(), 3e-5);
  }
}

TEST(Preintegration, TakesIncrementsAsEndingAtTheirStamps) {
  ImuLog log = wobbling_log(100, 0);
  log.sampling = Sampling::kIntervalMean;
  for (ImuSample& sample : log.samples) {  // Simpson's rule
    const ImuSample middle = wobble(sample.time - 0.005);
    const ImuSample first = wobble(sample.time - 0.01);
    sample.gyro = (first.gyro + 4 * middle.gyro + sample.gyro) / 6;
    sample.accel = (first.accel + 4 * middle.accel + sample.accel) / 6;
  }
  EXPECT_LT(increment_error(preintegrate(log, kStart, kEnd), exact_wobble()).norm(), 3e-5);
}

TEST(Preintegration, BiasJacobianMatchesFiniteDifferences) {
  const ImuLog log = wobbling_log(100, 0.3);
  for (const bool hold : {true, false}) {
    const PreintegrationOptions options{.nominal_bias = Bias::Constant(0.05), .hold_samples = hold};
    const Preintegration centre = preintegrate(log, kStart, kEnd, options);
    for (int axis = 0; axis < 6; ++axis) {
      PreintegrationOptions moved = options;
      moved.nominal_bias[axis] += 1e-7;
      const IncrementError slope =
          increment_error(preintegrate(log, kStart, kEnd, moved), centre) / 1e-7;
      EXPECT_LT((slope - centre.bias_jacobian.col(axis)).norm(), hold ? 1e-5 : 1e-3) << axis;
    }
  }
}

TEST(Preintegration, CovarianceMatchesMonteCarlo) {
  constexpr int kTrials = 3000;
  const ImuLog clean = wobbling_log(50, 0);
  testing::Draws draws(3);
  for (const bool hold : {true, false}) {
    const PreintegrationOptions options{
        .gyro_noise = 3e-3, .accel_noise = 1e-2, .hold_samples = hold};
    const Preintegration centre = preintegrate(clean, kStart, kEnd, options);
    const Matrix9d whitener = whitening(centre.covariance);
    Matrix9d scatter = Matrix9d::Zero();
    for (int trial = 0; trial < kTrials; ++trial) {
      ImuLog noisy = clean;
      for (ImuSample& sample : noisy.samples) {
        sample.gyro += draws.normal(options.gyro_noise * std::sqrt(50));
        sample.accel += draws.normal(options.accel_noise * std::sqrt(50));
      }
      const IncrementError white =
          whitener.lazyProduct(increment_error(preintegrate(noisy, kStart, kEnd, options), centre));
      scatter += white.lazyProduct(white.transpose()) / kTrials;
    }
    EXPECT_LT((scatter - Matrix9d::Identity()).cwiseAbs().maxCoeff(), 0.11) << hold;
  }
}

TEST(Preintegration, ASingleHeldSampleHasARegularCovariance) {
  const Preintegration one = preintegrate(wobbling_log(10, 0), 0.1, 0.2, {.hold_samples = true});
  EXPECT_LT(whitening(one.covariance).cwiseAbs().maxCoeff(), 1e5);
}

TEST(Preintegration, RefusesTimesThatTheLogDoesNotCover) {
  const ImuLog log = wobbling_log(100, 0);
  EXPECT_THROW(preintegrate(log, 0, 2), InputError);
  EXPECT_THROW(preintegrate(log, 0.5, 0.5), InputError);
  EXPECT_THROW(preintegrate(log, 0, 1, {.gyro_noise = -1}), InputError);
}

}  // namespace
}  // namespace certinav
