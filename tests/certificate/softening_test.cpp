// The softened cost against the exact one, which is computed here from the definition.
#include "certificate/softening.h"

#include <gtest/gtest.h>

#include <fstream>
#include <numbers>

#include "certificate/certificate_file.h"
#include "certificate/relaxation.h"
#include "certinav/smoothing/saved_certificate.h"
#include "factors/cost.h"
#include "factors/motion.h"
#include "geometry/whitening.h"
#include "initialisation/bias_search.h"
#include "smoothing/proof_layout.h"
#include "smoothing/proving.h"
#include "support/estimated.h"
#include "support/scratch_folder.h"

namespace certinav {
namespace {

using namespace testing;
using Residual = Eigen::Matrix<double, 15, 1>;

/// The whitened residual of an edge against these increments: its own 9 rows, and the chordal 6.
Residual residual_against(const Edge& edge, const EdgePoint& point, const Eigen::Matrix3d& turn,
                          const Vector9d& increments) {
  const EdgeMotion motion = edge_motion(edge, point);
  const Eigen::Matrix3d back = point.first.rotation.transpose();
  const Eigen::Matrix3d misfit = edge.imu.rotation.transpose() * back * motion.attitude - turn;
  Vector9d error;
  error << vee_skew(misfit), back * motion.velocity, back * motion.position;
  const Eigen::Matrix3d S =
      std::sqrt(isotropic_precisions(edge.imu)[0] / 2) * (misfit + misfit.transpose()) / 2;
  Residual out;
  out << whitening(edge.imu.covariance) * (error - increments), S.diagonal(),
      std::numbers::sqrt2 * Eigen::Vector3d(S(0, 1), S(1, 2), S(2, 0));
  return out;
}

Residual linearised_residual(const Edge& edge, const EdgePoint& point) {
  Vector9d increments;
  increments << 0, 0, 0, edge.imu.velocity, edge.imu.position;
  return residual_against(
      edge, point, Eigen::Matrix3d::Identity(),
      increments + edge.imu.bias_jacobian * (point.bias - edge.imu.nominal_bias));
}

/// With the samples integrated again at the point's own bias.
Residual exact_residual(const Logs& logs, const Solution& solution, std::size_t k,
                        const EdgePoint& point) {
  Integrator integrator(logs.imu, solution.layout().times[k], point.bias, false,
                        solution.increments.correction);
  integrator.advance_to(solution.layout().times[k + 1]);
  const NavState motion = integrator.motion();
  const Edge& edge = solution.problem.edges[k];
  Vector9d increments;
  increments << 0, 0, 0, motion.velocity, motion.position;
  return residual_against(edge, point, edge.imu.rotation.transpose() * motion.rotation, increments);
}

Solution settled_on(const EstimatedSession& session, const Solution& solution, double length) {
  const Decisions& decisions = session.estimate.decisions;
  const Layout layout = layout_for_proof({session.logs, decisions, solution.increments}, length);
  return solve(session.logs, decisions,
               pose(session.logs, decisions, layout, state_on(session.logs, solution, layout)),
               Effort::kFull);
}

/// The least that the exact cost of an edge exceeds the softened one by, with this bias, over every
/// value that the residual could have. That is a stronger test than any trajectory gives.
double least_excess(const EstimatedSession& session, const Solution& solution,
                    const Softening& softening, std::size_t k, const Bias& bias) {
  const Edge& edge = solution.problem.edges[k];
  const EdgePoint centre = edge_point(solution.problem, solution.state, k);
  const EdgePoint moved{centre.first, centre.second, bias};
  const Residual r = linearised_residual(edge, centre);
  const Residual e =
      linearised_residual(edge, moved) - exact_residual(session.logs, solution, k, moved);
  const Residual u = e / softening.share;
  const Bias change = bias - edge.imu.nominal_bias;
  const double softened =
      (r + u).squaredNorm() - softening.share * u.squaredNorm() -
      change.dot(softening_form(softening, solution.problem, solution.state, k) * change);
  return (r + u - e).squaredNorm() - softened;
}

TEST(Softening, LiesBelowTheExactCostAllOverTheBall) {
  Draws draws(3);
  for (const Scenario scenario : {Scenario::kDrive, Scenario::kFlight, Scenario::kSick}) {
    SimulateOptions setting = any_mounting(scenario, 20, 4);
    setting.imu.grade = scenario == Scenario::kDrive ? ImuGrade::kIndustrial : ImuGrade::kConsumer;
    const SmoothOptions options = without_certificate();
    const EstimatedSession session = estimated(simulate(setting), options);
    for (const auto [length, reach] :
         {std::array{kLongEdges, 0.01}, {kLongEdges, 0.1}, {1.0, 0.04}, {0.5, 0.3}, {2.2, 0.001}}) {
      const Solution solution = settled_on(session, session.estimate.solution, length);
      const Softening softening{{reach, 5 * reach}, 0.5, bias_remainders(session.logs, solution)};
      double tightest = HUGE_VAL;
      for (int trial = 0; trial < 300; ++trial) {
        const std::size_t k = trial % solution.layout().edges();
        const auto radius = [&] {
          return trial % 3 == 0 ? std::abs(std::tanh(draws.normal<1>()[0])) : 1;
        };
        Bias change;
        change << reach * radius() * draws.normal().normalized(),
            5 * reach * radius() * draws.normal().normalized();
        const Bias bias = solution.state.biases[solution.layout().blocks[k]] + change;
        const double excess = least_excess(session, solution, softening, k, bias);
        // The integrator's Jacobian has a quadrature of its own, good to a few parts in a million.
        const double rounding = 2e-5 * (whitening(solution.problem.edges[k].imu.covariance) *
                                        solution.problem.edges[k].imu.bias_jacobian * change)
                                           .norm();
        EXPECT_GT(excess, -rounding) << length << " s, " << reach << " rad/s";
        tightest = std::min(
            tightest,
            excess / std::abs(change.dot(
                         softening_form(softening, solution.problem, solution.state, k) * change)));
      }
      // A form that was far too large would pass as well.
      EXPECT_LT(tightest, 0.9) << length << " s, " << reach << " rad/s";
    }
  }
}

TEST(Softening, IsWhatTheRelaxationsCliquesCost) {
  const SmoothOptions options = without_certificate();
  const EstimatedSession session =
      estimated(simulate(any_mounting(Scenario::kFlight, 12, 5)), options);
  const Solution solution = settled_on(session, session.estimate.solution, 2.2);
  const Softening softening{{0.05, 0.25}, 0.4, bias_remainders(session.logs, solution), false};
  const RelaxedEdge whole = Relaxation(solution.problem, solution.state, {}).edge(2);
  const RelaxedEdge softened =
      Relaxation(solution.problem, solution.state, {.softening = &softening}).edge(2);
  Draws draws(6);
  Eigen::VectorXd z(whole.clique.size());
  for (double& entry : z) entry = draws.normal<1>()[0];
  z[0] = 1;
  const Edge& edge = solution.problem.edges[2];
  const Bias change = whole.variables.middleRows<6>(column::kBias) * z - edge.imu.nominal_bias;
  const double expected =
      softening.share * z.segment<15>(whole.clique.inherited).squaredNorm() +
      change.dot(softening_form(softening, solution.problem, solution.state, 2) * change);
  EXPECT_NEAR(z.dot((whole.clique.cost - softened.clique.cost) * z), expected,
              1e-6 * std::abs(expected));
}

TEST(Reach, AtAWrongMinimumNeverHoldsTheBetterAnswer) {
  int wrong_minima = 0;
  for (unsigned seed = 1; seed <= 12 && wrong_minima < 4; ++seed) {
    SimulateOptions setting = any_mounting(Scenario::kFlight, 24, seed);
    setting.imu.rate = 25;
    setting.gnss.position_sigma = 0.3;
    SmoothOptions options = without_certificate();
    const EstimatedSession session = estimated(simulate(setting), options);
    const Decisions& decisions = session.estimate.decisions;
    const Solution& best = session.estimate.solution;
    // The heading is wound by a whole turn, with the bias that explains that; or it is upside down.
    const bool winds = seed % 3 != 0;
    const double rate = (seed % 2 == 0 ? 2 : -2) * std::numbers::pi / setting.duration;
    const Eigen::Vector3d up = best.state.keyframes[0].rotation.row(2);
    State state = best.state;
    for (std::size_t k = 0; k < state.keyframes.size(); ++k) {
      const Eigen::Vector3d turn(winds ? 0 : std::numbers::pi, 0,
                                 winds ? rate * best.layout().times[k] : 0);
      state.keyframes[k].rotation = exp_map(turn) * state.keyframes[k].rotation;
    }
    for (Bias& bias : state.biases)
      bias.segment<3>(winds ? 0 : 3) += (winds ? -rate : 2 * 9.81) * up;
    Solution wound = pose(session.logs, decisions, best.layout(), state);
    fit_linear(wound.problem, wound.state, 1);
    wound = solve(session.logs, decisions, std::move(wound), Effort::kFull);
    if (wound.cost < best.cost + 1) continue;
    ++wrong_minima;
    const Solution wrong = settled_on(session, wound, 2.2);
    const Solution right = settled_on(session, best, 2.2);
    ProofReach apart;
    for (std::size_t m = 0; m < wrong.state.biases.size(); ++m) {
      const Bias change = wrong.state.biases[m] - right.state.biases[m];
      apart = {std::max(apart.gyro_bias, change.head<3>().norm()),
               std::max(apart.accel_bias, change.tail<3>().norm())};
    }
    for (const double share : {0.1, 0.6}) {
      const Softening softening{apart, share, bias_remainders(session.logs, wrong)};
      EXPECT_FALSE(
          Certifier(options, 70)
              .with_reach(wrong.problem, wrong.state, softening, {.last = sdp::Effort::kThorough})
              .certified());
    }
    if (!winds) continue;
    EXPECT_LT(search_gyro_bias(session.logs, decisions, wound).best.cost, best.cost + 0.5) << seed;
  }
  EXPECT_GE(wrong_minima, 2);
}

TEST(Reach, IsFoundThoughMostEdgesFailOnTheWay) {
  SimulateOptions setting{.scenario = Scenario::kRest, .duration = 150, .seed = 57, .creep = 0.3};
  setting.imu.grade = ImuGrade::kPhone;
  setting.imu.bias << 0.01, -0.02, 0.005, 0.05, -0.1, 0.08;
  setting.gnss = {.position_sigma = 5, .positions_only = true, .outages = {{15, 35}}};
  const Simulation log = simulate(setting);
  const Certificate certificate = smooth(log.imu, log.gnss).certificate;
  EXPECT_EQ(certificate.status, Status::kCertified);
  EXPECT_EQ(certificate.reach.value_or(ProofReach()).gyro_bias, 0.01);
}

TEST(Reach, IsProvenByDefaultAndFurtherOnRequestAndIsSavedAndChecked) {
  const Simulation log = simulate(any_mounting(Scenario::kDrive, 40, 8));
  const ScratchFolder folder;
  SmoothOptions options{.certificate = {.save = folder / "proof.jsonl"}, .threads = 1};
  for (const double reach : {0.01, 0.04}) {
    if (reach > 0.01) options.certificate.reach = reach;
    const SmoothResult result = smooth(log.imu, log.gnss, options);
    EXPECT_TRUE(result.searched);
    for (const Certificate& certificate :
         {result.certificate, verify_certificate(options.certificate.save)}) {
      EXPECT_EQ(certificate.status, Status::kCertified);
      EXPECT_EQ(certificate.reach.value_or(ProofReach()).gyro_bias, reach);
    }
  }
  std::vector<CertificateFile> files = read_certificate(options.certificate.save);
  Softening claimed = files.at(0).softening.value_or(Softening());
  claimed.reach = {1, 5};
  files[0].softening = claimed;
  std::ofstream overstated(options.certificate.save);
  write_certificate(overstated, files);
  overstated.close();
  EXPECT_EQ(verify_certificate(options.certificate.save).status, Status::kNotCertified);
}

}  // namespace
}  // namespace certinav
