#include "tuning/residuals.h"

#include <gtest/gtest.h>

#include "smoothing/proof_layout.h"
#include "support/estimated.h"

namespace certinav {
namespace {

using namespace testing;

/// Fixes at uneven times and of changing sigmas, with an outage, a float stretch and late
/// velocities.
class UnevenLog : public ::testing::Test {
 protected:
  static Simulation make_log() {
    SimulateOptions setting = any_mounting(Scenario::kFlight, 24, 15);
    setting.gnss = {.rate = 3,
                    .position_sigma = 0.02,
                    .correlation_time = 5,
                    .outages = {{8, 11}},
                    .slow_share = 0.5,
                    .floating = {{15.1, 18.5}}};
    Simulation log = simulate(setting);
    for (GnssFix& fix : log.gnss.fixes) fix.position_covariance *= 1.5 + std::sin(fix.time);
    return log;
  }

  UnevenLog() {
    for (SeriesNoise& series : decisions.noise.series) {
      series.slow = true;
      for (ErrorFigures& figures : series.grades) figures = {0.7, 0.8, 4, 0.3};
    }
    decisions.constants.values[constant::kImuCount + 3] = 0.1;
    decisions.weights.series[0][12].step = 0.01;
    decisions.weights.series[1][40].white = 0.02;
    solution = solve(session.logs, decisions, std::move(solution), Effort::kFull);
  }

  Likelihood likelihood_with(const Noise& noise, const Weights& weights) const {
    const Model model{session.logs, decisions, solution.increments, noise, weights};
    return likelihood_of(model, assemble(model), solution.state);
  }

  SmoothOptions options = without_certificate();
  EstimatedSession session = estimated(make_log(), options);
  Decisions& decisions = session.estimate.decisions;
  Solution& solution = session.estimate.solution;
};

/// With one figure of `noise_index` multiplied.
Noise changed(Noise noise, int index, double factor) {
  using namespace noise_index;
  const std::vector<int> offsets = noise_offsets(noise);
  const int figure = index % kPerSource;
  if (index < kImuCount) {
    InertialNoise& own = noise.imu[index / kPerSource];
    *std::array{&own.floor, &own.vibration, &own.motion, &own.walk}[figure] *= factor;
    return noise;
  }
  const auto series = std::ranges::upper_bound(offsets, index) - offsets.begin() - 1;
  ErrorFigures& own = noise.series[series].grades[(index - offsets[series]) / kPerSource];
  if (figure == kWhite) own.white *= factor;
  if (figure == kSlow)
    own = {own.white, own.slow * factor, own.correlation_time * factor * factor, own.renewal};
  if (figure == kDiffusion) own.correlation_time /= factor * factor;
  if (figure == kRenewal) own.renewal *= factor;
  return noise;
}

TEST_F(UnevenLog, TheLikelihoodsGradientMatchesFiniteDifferences) {
  const Eigen::ArrayXd gradient = likelihood_with(decisions.noise, decisions.weights).gradient;
  ASSERT_EQ(gradient.size(), 8 + 4 * 2 * 4);
  for (int index = 0; index < gradient.size(); ++index) {
    const auto deviance = [&](double step) {
      return likelihood_with(changed(decisions.noise, index, std::exp(step)), decisions.weights)
          .deviance;
    };
    EXPECT_NEAR(gradient[index], (deviance(1e-3) - deviance(-1e-3)) / 2e-3, 0.01) << index;
  }
}

TEST_F(UnevenLog, ALeaveOneOutTestIsWhatTheLikelihoodSaysOfAddingVariance) {
  const ResidualTests tests = test_residuals({session.logs, decisions, solution.increments},
                                             solution.problem, solution.state);
  const double before = likelihood_with(decisions.noise, decisions.weights).deviance;
  for (const std::size_t r : {5, 24, 25, 33, 50}) {
    for (const bool step : {false, true}) {
      if (step && (r == 24 || r == 25)) continue;  // beside the outage, where that move is large
      const LeaveOneOut& test = step ? tests.series[1][r].step : tests.series[1][r].white;
      const double variance = test.variance[0];
      Weights weights = decisions.weights;
      (step ? weights.series[1][r].step : weights.series[1][r].white) += variance;
      // Doubling the variance halves the square. A step's also moves the prior's normalisation a
      // little.
      EXPECT_NEAR(likelihood_with(decisions.noise, weights).deviance - before,
                  std::log(2) - test.square() / 2, step ? 0.3 : 1e-3)
          << r;
    }
  }
}

TEST_F(UnevenLog, TheOptimumHardlyDependsOnTheEdgesLengths) {
  for (const double length : {0.3, kLongEdges}) {
    const Layout layout = layout_for_proof({session.logs, decisions, solution.increments}, length);
    EXPECT_GT(std::abs(std::log(static_cast<double>(layout.edges()) / 24)), 0.5);
    const Solution other =
        solve(session.logs, decisions,
              pose(session.logs, decisions, layout, state_on(session.logs, solution, layout)),
              Effort::kFull);
    EXPECT_NEAR(other.cost, solution.cost, 0.02 * solution.cost) << length;
  }
}

TEST_F(UnevenLog, TheSlowErrorsAloneAreThoseOfTheWholeTest) {
  const Model model{session.logs, decisions, solution.increments};
  const ResidualTests tests = test_residuals(model, solution.problem, solution.state);
  const SlowErrors alone = estimate_slow_errors(model, solution.problem, solution.state);
  EXPECT_GT(alone.series[0][20].norm(), 1e-4);
  for (std::size_t index = 0; index < tests.series.size(); ++index) {
    for (std::size_t r = 0; r < tests.series[index].size(); ++r)
      EXPECT_LT((alone.series[index][r] - tests.series[index][r].slow_error).norm(), 1e-12);
  }
}

TEST(SlowError, EachRowFollowsItsOwnSigma) {
  Series series{"horizontal position", "m"};
  series.rows = 2;
  series.records = {{0, {2, 3}}, {1, {2, 3}}};
  const std::vector<SlowStep> steps = slow_steps(
      series, {{{.slow = 1, .correlation_time = 4}}, true}, std::vector<Inflation>(2), 0, 2);
  ASSERT_EQ(steps.size(), 4);
  EXPECT_NEAR(steps[0].diffusion[0], 4, 1e-12);
  EXPECT_NEAR(steps[2].diffusion[0], 9, 1e-12);
}

TEST(SlowError, OfAConstantSigmaIsAGaussMarkovProcess) {
  Series series{"height", "m"};
  for (const double time : {0.0, 0.2, 1.0, 7.0, 7.5}) series.records.push_back({time, {2, 2}});
  const std::vector<SlowStep> steps = slow_steps(
      series, {{{.slow = 1.5, .correlation_time = 4}}, true}, std::vector<Inflation>(5), 0, 5);
  for (std::size_t r = 0; r < 5; ++r) {
    const double kept =
        r == 0 ? 0 : std::exp((series.records[r - 1].time - series.records[r].time) / 4);
    EXPECT_NEAR(steps[r].decay[0], kept, 1e-12);
    EXPECT_NEAR(steps[r].diffusion[0], 9 * (1 - kept * kept), 1e-12);
  }
}

}  // namespace
}  // namespace certinav
