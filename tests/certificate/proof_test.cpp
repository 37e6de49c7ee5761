#include "certificate/proof.h"

#include <gtest/gtest.h>

#include <fstream>
#include <limits>
#include <numbers>
#include <sstream>

#include "certificate/certificate_file.h"
#include "certificate/relaxation.h"
#include "certinav/error.h"
#include "certinav/smoothing/saved_certificate.h"
#include "certinav/smoothing/smooth.h"
#include "factors/cost.h"
#include "sdp/best_bound.h"
#include "sdp/panels/instructions.h"
#include "solver/descent.h"
#include "support/messages.h"
#include "support/scratch_folder.h"
#include "support/small_problem.h"

namespace certinav {
namespace {

class ProvenFlight : public ::testing::Test {
 protected:
  bool proves(const State& state, const Multipliers& multipliers) const {
    return closes_gap(cost(posed.problem, state),
                      checked_bound(posed.problem, state, {}, multipliers));
  }

  std::string saved_text() const {
    std::ostringstream text;
    write_certificate(
        text, std::array{CertificateFile{posed.problem, posed.state, {}, proof.multipliers}});
    return text.str();
  }

  Certificate verify(const std::string& text) const {
    std::ofstream(folder / "certificate.jsonl") << text;
    return verify_certificate(folder / "certificate.jsonl");
  }

  PosedProblem posed = testing::settled_flight(8);
  const double optimum = cost(posed.problem, posed.state);
  const Proof proof = prove(posed.problem, posed.state, {});
  testing::ScratchFolder folder;
};

TEST_F(ProvenFlight, TheSearchAndTheFullSolveBothCertify) {
  EXPECT_TRUE(proves(posed.state, proof.multipliers));
  EXPECT_FALSE(proof.rounded);
  ProofOptions options;
  options.efforts.first = sdp::Effort::kFullSolve;
  EXPECT_TRUE(proves(posed.state, prove(posed.problem, posed.state, options).multipliers));
}

TEST_F(ProvenFlight, DamagedMultipliersAreRefused) {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  for (const double damage : {1e4, -1e4, 1e30, -1e300, nan}) {
    for (const int form : {0, 10, 26, 27, 60}) {
      Multipliers damaged = proof.multipliers;
      damaged[3][form] += damage * 1e3;
      EXPECT_FALSE(proves(posed.state, damaged)) << damage << " on " << form;
    }
  }
  Multipliers shortened = proof.multipliers;
  shortened[2].resize(5);
  EXPECT_FALSE(proves(posed.state, shortened));
  EXPECT_FALSE(proves(posed.state, {}));
}

TEST_F(ProvenFlight, TheMultipliersProveNoOtherPoint) {
  State moved = posed.state;
  moved.keyframes[4].position.x() += 1e-3;
  EXPECT_FALSE(proves(moved, proof.multipliers));
  State stretched = posed.state;
  stretched.keyframes[4].rotation *= 1 + 1e-9;
  EXPECT_FALSE(proves(stretched, proof.multipliers));
}

TEST_F(ProvenFlight, AWrongMinimumIsRefusedAndLeftForTheOptimum) {
  // Upside down, with an accelerometer bias of twice gravity.
  State state = posed.state;
  const Eigen::Vector3d up = state.keyframes[0].rotation.row(2);
  for (NavState& keyframe : state.keyframes) {
    keyframe.rotation = exp_map({std::numbers::pi, 0, 0}) * keyframe.rotation;
  }
  for (Bias& bias : state.biases) bias.tail<3>() += 2 * 9.81 * up;
  ASSERT_GT(descend(posed.problem, state), 10 * optimum);

  const Proof refused = prove(posed.problem, state, {});
  EXPECT_LE(refused.lower_bound, optimum * (1 + 1e-6));
  State rounded = refused.rounded.value_or(state);
  EXPECT_NEAR(descend(posed.problem, rounded), optimum, 1e-6 * optimum);
}

TEST_F(ProvenFlight, ASavedCertificateIsCheckedAfresh) {
  const std::string text = saved_text();
  EXPECT_EQ(verify(text).status, Status::kCertified);
  EXPECT_EQ(verify(text).cost, optimum);
  EXPECT_REFUSAL(verify(text.substr(0, text.size() / 2)), "the file is cut off");
  EXPECT_REFUSAL(verify(text.substr(0, text.find('\n') + 1)), "the file is cut off");
  EXPECT_REFUSAL(verify("time,x,y,z\n"), "not a saved certificate");
  EXPECT_REFUSAL(verify(std::string(3'000'000, '{')), "longer than");
  posed.problem.edges[2].linear(0, column::kConstant) += 1;
  EXPECT_EQ(verify(saved_text()).status, Status::kNotCertified);
  posed.state.keyframes[1].position.x() = 1e200;
  EXPECT_REFUSAL(verify(saved_text()), "not finite");
}

TEST(Judge, RefusesABoundAboveTheCostAndKeepsTheTolerance) {
  EXPECT_EQ(judge(100, 100 - 0.9e-4).status, Status::kCertified);
  EXPECT_EQ(judge(100, 100 - 1.1e-4).status, Status::kNotCertified);
  EXPECT_EQ(judge(100, 101).status, Status::kNotCertified);
  EXPECT_EQ(judge(100, 101).lower_bound, 0);
  for (const double bound : {0.0, HUGE_VAL})
    EXPECT_EQ(judge(HUGE_VAL, bound).status, Status::kNotCertified);
}

TEST(Certification, ATimeLimitLeavesTheTrajectoryWithoutACertificate) {
  const Simulation log = testing::short_flight(8);
  SmoothOptions options = testing::plain_options();
  options.certificate.time_limit = 1e-9;
  const SmoothResult result = smooth(log.imu, log.gnss, options);
  EXPECT_EQ(result.certificate.status, Status::kNotCertified);
  EXPECT_TRUE(result.certificate.timed_out);
  EXPECT_EQ(result.trajectory.points.size(), log.gnss.fixes.size());
}

/// What a run with no options poses to the certificate.
CertificateFile default_problem(const SimulateOptions& scene) {
  const Simulation log = simulate(scene);
  const testing::ScratchFolder folder;
  SmoothOptions options;
  options.certificate.enabled = false;
  options.certificate.save = folder / "problem.jsonl";
  smooth(log.imu, log.gnss, options);
  return read_certificate(options.certificate.save).at(0);
}

TEST(Certification, TheSearchAndTheFullSolveCopeWithANavigationGradeSensor) {
  SimulateOptions scene;
  scene.duration = 80;
  scene.imu.noise = typical_noise(ImuGrade::kNavigation);
  const CertificateFile posed = default_problem(scene);
  for (const bool full_solve : {false, true}) {
    ProofOptions options;
    options.efforts = full_solve ? sdp::Efforts{sdp::Effort::kFullSolve}
                                 : sdp::Efforts{.last = sdp::Effort::kThorough};
    const Proof proof = prove(posed.problem, posed.state, options);
    EXPECT_TRUE(closes_gap(cost(posed.problem, posed.state), proof.lower_bound)) << full_solve;
  }
}

TEST_F(ProvenFlight, EachSetOfInstructionsFindsACertificateAlikeOnAnyNumberOfThreads) {
  using sdp::Instructions;
  for (const auto set : {Instructions::kBaseline, Instructions::kAvx2, Instructions::kAvx512}) {
    if (set > sdp::widest_instructions()) break;
    sdp::use_instructions(set);
    ProofOptions options;
    options.efforts.last = sdp::Effort::kThorough;
    const Proof alone = prove(posed.problem, posed.state, options);
    EXPECT_TRUE(proves(posed.state, alone.multipliers));
    EXPECT_LE(alone.iterations, 4);
    options.threads = 3;
    EXPECT_EQ(prove(posed.problem, posed.state, options).multipliers, alone.multipliers);
  }
}

TEST(Certification, ASearchThatIsCutShortStillGivesABound) {
  SimulateOptions scene;
  scene.duration = 2800;
  scene.imu.rate = 20;
  const CertificateFile posed = default_problem(scene);
  const double optimum = cost(posed.problem, posed.state);
  double share = 0;
  sdp::BoundOptions options;
  options.progress = [&](double done) { share = done; };
  options.expired = [&] { return share > 0; };
  const Relaxation relaxation(posed.problem, posed.state, {});
  const sdp::BoundResult result = sdp::best_bound(relaxation.chain(), options);
  ASSERT_TRUE(result.interrupted);
  EXPECT_EQ(result.proven.size(), 1);
  EXPECT_GT(result.lower_bound, 0.3 * optimum);
  EXPECT_LT(result.lower_bound, optimum);
  EXPECT_EQ(checked_bound(posed.problem, posed.state, {}, result.multipliers), result.lower_bound);
}

TEST(Certification, ALooseRelaxationGivesItsBoundAndAWeakerStatement) {
  // Positions alone, and a gyro far noisier than the model is told.
  SimulateOptions scene;
  scene.duration = 16;
  scene.gnss.positions_only = true;
  scene.gnss.position_sigma = 0.1;
  scene.imu.noise.gyro_noise = 0.06;
  const Simulation log = simulate(scene);
  const Certificate certificate = smooth(log.imu, log.gnss, testing::plain_options()).certificate;
  EXPECT_EQ(certificate.status, Status::kNotCertified);
  EXPECT_GT(certificate.lower_bound, 0.5 * certificate.cost);
  EXPECT_NE(certificate.weaker_statement.find("biases"), std::string::npos);
}

}  // namespace
}  // namespace certinav
