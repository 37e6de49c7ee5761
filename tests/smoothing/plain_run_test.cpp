#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "certificate/certification.h"
#include "certinav/io/read.h"
#include "factors/cost.h"
#include "smoothing/assembly.h"
#include "smoothing/estimator.h"
#include "solver/normal_equations.h"
#include "support/shared_files.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

constexpr ImuNoise kEurocNoise = {1.6968e-4, 2e-3, 1.9393e-5, 3e-3};
constexpr double kFlightCost = 78.11098;

SmoothOptions plain_options(const ImuNoise& noise = {}, double gravity = 9.81, int blocks = 2) {
  SmoothOptions options = without_certificate();
  options.plain = true;
  options.noise = noise;
  options.gravity = gravity;
  options.bias.blocks = blocks;
  return options;
}

double plain_cost(const std::string& name, const SmoothOptions& options) {
  const std::filesystem::path folder = shared_file("cases") / name;
  return smooth(read_imu(folder / "imu.csv"), read_gnss(folder / "gnss.csv"), options)
      .certificate.cost;
}

// The expected costs are those of an independent implementation in NumPy.
TEST(PlainRun, ReachesTheKnownCostsOfRealLogs) {
  SKIP_WITHOUT_SHARED("cases");
  SmoothOptions flight = plain_options(kEurocNoise);
  EXPECT_NEAR(plain_cost("euroc_flight", flight), kFlightCost, 1e-4);
  flight.model = ImuModel::kWedge;
  EXPECT_NEAR(plain_cost("euroc_flight", flight), 78.07360, 1e-4);
  EXPECT_NEAR(plain_cost("rtk_drive", plain_options({1e-3, 1e-2, 1e-4, 1e-3}, 9.796)), 94.90396,
              1e-4);
  EXPECT_NEAR(
      plain_cost("kitti_positions", plain_options({1.75e-4, 1e-2, 2.91e-6, 1.67e-4}, 9.81, 5)),
      156.55992, 1e-4);
}

TEST(PlainRun, TheRelaxationLeadsOutOfAWrongMinimum) {
  SKIP_WITHOUT_SHARED("cases");
  const std::filesystem::path folder = shared_file("cases/euroc_flight");
  SmoothOptions options = plain_options(kEurocNoise);
  options.initial = read_trajectory(folder / "wrong_minimum.csv");
  std::vector<std::string> warnings;
  Estimate estimate = make_estimate(read_imu(folder / "imu.csv"), read_gnss(folder / "gnss.csv"),
                                    options, warnings);
  EXPECT_NEAR(cost(estimate.problem, estimate.state), 20777, 1);
  options.certificate.enabled = true;
  const Certificate certificate = certify_estimate(
      estimate.problem, estimate.state, [&] { return settle(estimate); }, options);
  EXPECT_EQ(certificate.status, Status::kCertified);
  EXPECT_NEAR(certificate.cost, kFlightCost, 1e-4);
}

TEST(PlainRun, FindsAnyMountingAndALargeGyroBiasEvenFromNoisyPositions) {
  for (unsigned seed = 1; seed <= 24; ++seed) {
    SimulateOptions setting =
        any_mounting(seed % 3 == 0 ? Scenario::kFlight : Scenario::kDrive, 120, seed);
    setting.gnss.positions_only = seed % 2 == 0;
    setting.gnss.position_sigma = seed % 4 == 0 ? 3 : 0.05;
    const Simulation log = simulate(setting);
    const SmoothResult result = smooth_beside(log, plain_options({}, 9.81, 40));
    EXPECT_LT(result.fit.reduced_chi_square, 1.3) << seed;
    EXPECT_LT(errors_of(result, log.truth).attitude, seed % 4 == 0 ? 8 : 1) << seed;
  }
}

void expect_agreement_with_a_dense_solve(int edges, int blocks) {
  SCOPED_TRACE(std::to_string(edges) + " edges in " + std::to_string(blocks) + " blocks");
  const Simulation log = simulate(any_mounting(Scenario::kFlight, edges, 1));
  const PosedProblem posed = plain_problem(log.imu, log.gnss, plain_options({}, 9.81, blocks));
  const Problem& problem = posed.problem;
  const auto source = [&](std::size_t k) {
    return linearize(problem.model, problem.edges[k], edge_point(problem, posed.state, k));
  };
  NormalEquations equations(problem, 2);
  ASSERT_TRUE(equations.factor(posed.state, source, {1, 1, 1, 1}));

  const Eigen::Index size = equations.gradient().size();
  const Eigen::VectorXd places = Eigen::VectorXd::LinSpaced(size, 0, static_cast<double>(size - 1));
  const auto places_of = [&](std::size_t k) {
    return equations.gather(places, k).cast<int>().eval();
  };
  Eigen::MatrixXd dense = Eigen::MatrixXd::Identity(size, size);
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(size);
  for (int k = 0; k < edges; ++k) {
    dense(places_of(k), places_of(k)) += source(k).hessian;
    equations.scatter(source(k).gradient, k, gradient);
  }
  const Eigen::Index first_bias = size - 6 * blocks;
  const std::vector<Bias>& biases = posed.state.biases;
  dense.diagonal().segment<6>(first_bias) += problem.bias_weights.cwiseAbs2();
  gradient.segment<6>(first_bias) +=
      problem.bias_weights.cwiseAbs2().cwiseProduct(biases[0] - problem.bias_mean);
  for (Eigen::Index at = first_bias; at < size - 6; ++at) {
    const auto [block, axis] = std::div(at - first_bias, Eigen::Index{6});
    const double precision = std::pow(problem.walk_weights[block][axis], 2);
    dense(at, at) += precision;
    dense(at + 6, at + 6) += precision;
    dense(at + 6, at) = dense(at, at + 6) = -precision;
    gradient[at] -= precision * (biases[block + 1][axis] - biases[block][axis]);
    gradient[at + 6] += precision * (biases[block + 1][axis] - biases[block][axis]);
  }
  EXPECT_LT((equations.gradient() - gradient).norm(), 1e-9 * std::max(1.0, gradient.norm()));
  const Eigen::LLT<Eigen::MatrixXd> factor(dense);
  const Eigen::MatrixXd inverse = factor.solve(Eigen::MatrixXd::Identity(size, size));
  EXPECT_NEAR(equations.log_determinant(), 2 * factor.matrixLLT().diagonal().array().log().sum(),
              1e-6);
  EXPECT_TRUE(equations.solve(places).isApprox(inverse * places, 1e-6));
  std::vector<EdgeMatrix> covariances(edges, EdgeMatrix::Zero());
  const std::vector<Bias> steps = equations.visit_covariances(
      [&](std::size_t k, const EdgeMatrix& covariance) { covariances[k] += covariance; });
  for (int k = 0; k < edges; ++k) {
    EXPECT_TRUE(covariances[k].isApprox(inverse(places_of(k), places_of(k)), 1e-6)) << k;
  }
  for (int block = 0; block + 1 < blocks; ++block) {
    const Eigen::Index at = first_bias + 6 * block;
    const Bias step = inverse.diagonal().segment<6>(at) + inverse.diagonal().segment<6>(at + 6) -
                      2 * inverse.diagonal(6).segment<6>(at);
    EXPECT_TRUE(steps[block].isApprox(step, 1e-6)) << block;
  }
}

TEST(NormalEquations, AgreeWithADenseSolveWhereverTheSweepsMeet) {
  for (const auto [edges, blocks] : {std::array{1, 1}, {2, 2}, {6, 2}, {6, 3}, {7, 7}, {51, 4}}) {
    expect_agreement_with_a_dense_solve(edges, blocks);
  }
}

void expect_refusal(const Simulation& log, const SmoothOptions& options, const std::string& words) {
  EXPECT_REFUSAL(smooth(log.imu, log.gnss, options), words);
}

TEST(BadInput, IsRefusedWithItsCause) {
  const Simulation good = simulate({.duration = 20});
  expect_refusal(good, plain_options({.gyro_noise = -1}), "--gyro-noise");
  expect_refusal(good, plain_options({.accel_walk = NAN}), "--accel-walk");
  expect_refusal(good, plain_options({}, 9.81, 21), "--bias-blocks");
  Simulation bad = good;
  bad.imu.samples[7].gyro.x() = NAN;
  expect_refusal(bad, without_certificate(), "NaN");
  bad = good;
  bad.gnss.fixes.resize(1);
  expect_refusal(bad, without_certificate(), "fix");
  bad = good;
  for (GnssFix& fix : bad.gnss.fixes) fix.time += 1234.5;
  expect_refusal(bad, without_certificate(), "overlap");
  bad = good;
  std::swap(bad.imu.samples[50], bad.imu.samples[51]);
  expect_refusal(bad, plain_options(), "does not increase");
  bad = good;
  for (std::size_t k = 1500; k < bad.imu.samples.size(); ++k) bad.imu.samples[k].time -= 2;
  expect_refusal(bad, without_certificate(), "clock jumps back by 1.990 s");
}

TEST(GivenTrajectory, CostsTheOptimumIfItIsOursAndMoreIfItIsNot) {
  SimulateOptions setting = any_mounting(Scenario::kFlight, 30, 2);
  setting.truth_rate = 17.3;
  const Simulation log = simulate(setting);
  const SmoothOptions options = without_certificate();
  Trajectory ours = smooth(log.imu, log.gnss, options).trajectory;
  const SmoothResult own = certify(log.imu, log.gnss, ours, options);
  EXPECT_NEAR(own.given_cost.value_or(0), own.certificate.cost, 1e-6);

  ours.has_velocity = ours.has_bias = false;
  const SmoothResult poses = certify(log.imu, log.gnss, ours, options);
  EXPECT_NEAR(poses.given_cost.value_or(0), poses.certificate.cost, 1e-4);
  EXPECT_TRUE(says(poses.warnings, "no velocities or biases"));

  // The truth costs about one more than the optimum for each unknown, wherever it was sampled.
  const SmoothResult truth = certify(log.imu, log.gnss, log.truth, options);
  const double unknowns = 15 * 8;  // with edges of about 4 s
  EXPECT_NEAR(truth.given_cost.value_or(0) - truth.certificate.cost, unknowns, 0.6 * unknowns);
}

}  // namespace
}  // namespace certinav
