#include "certificate/relaxation.h"

#include <gtest/gtest.h>

#include <random>

#include "factors/cost.h"
#include "factors/motion.h"
#include "sdp/best_bound.h"
#include "sdp/packed.h"
#include "support/small_problem.h"

namespace certinav {
namespace {

State scattered(State state, double size, std::mt19937& random) {
  std::normal_distribution<double> normal(0, size);
  const auto draw = [&] { return Eigen::Vector3d{normal(random), normal(random), normal(random)}; };
  for (NavState& keyframe : state.keyframes) {
    keyframe.rotation = exp_map(draw()) * keyframe.rotation;
    keyframe.velocity += draw();
    keyframe.position += draw();
  }
  for (Bias& bias : state.biases) {
    bias.head<3>() += 0.1 * draw();
    bias.tail<3>() += draw();
  }
  return state;
}

/// The coordinates of a feasible point in clique k, from the definitions of its variables and
/// lifts.
sdp::Vector coordinates_of(const Problem& problem, const Relaxation& relaxation,
                           const State& centre, const State& point, std::size_t k, int slacks = 0) {
  const Edge& edge = problem.edges[k];
  const RelaxedEdge relaxed = relaxation.edge(k);
  const EdgePoint at = edge_point(problem, point, k);
  const EdgeCentre motion(edge, at);
  const Eigen::Index size = relaxed.clique.size();
  Eigen::MatrixXd rows(size, size);
  Eigen::VectorXd values(size);
  Eigen::Index used = 0;
  const auto demand = [&](const qcqp::Affine& expression, const Eigen::MatrixXd& value) {
    rows.middleRows(used, value.size()) = expression;
    values.segment(used, value.size()) = value.reshaped();
    used += value.size();
  };
  Eigen::VectorXd variables(column::kCount);
  variables << 1, entries_of(at.first), entries_of(at.second), at.bias;
  demand(relaxed.variables, variables);

  const EdgeCentre star(edge, edge_point(problem, centre, k));
  const qcqp::Affine& atoms = relaxed.clique.atoms;
  if (problem.model == ImuModel::kBody) {
    const Eigen::Matrix3d F = star.M * motion.M.transpose() * motion.N * star.N.transpose();
    demand(qcqp::hat(atoms.middleRows(10, 3)) + qcqp::symmetric(atoms.middleRows(13, 6)),
           F - Eigen::Matrix3d::Identity());
    const Eigen::Vector3d y = star.R * motion.R.transpose() * motion.a - star.a;
    const Eigen::Vector3d of_c = star.R * motion.R.transpose() * motion.c - star.c;
    demand(atoms.middleRows(28, 3), y);
    demand(atoms.middleRows(31, 3), of_c / edge.imu.duration - y / 2);
  } else {
    const Eigen::Matrix3d X = hat(motion.correction.head<3>());
    demand(relaxed.lifts.topRows(9), motion.M * X);
    demand(relaxed.lifts.middleRows(9, 9), motion.N * X);
    demand(relaxed.lifts.middleRows(18, 3), motion.R * motion.correction.segment<3>(3));
    demand(relaxed.lifts.bottomRows(3), motion.R * motion.correction.tail<3>());
  }
  demand(qcqp::coordinates(column::kFirst + KeyframeDeviation::kSize + 6, slacks, 1, size),
         Eigen::VectorXd::Zero(slacks));
  if (used < size) {
    const int next = edge.bias_block + 1;
    demand(Scales().bias.asDiagonal() * relaxed.clique.next.bottomRows(6),
           point.biases[next] - centre.biases[next]);
  }
  EXPECT_TRUE(sdp::solve_square(rows, values));
  return values;
}

class RelaxationOf : public ::testing::TestWithParam<ImuModel> {
 protected:
  RelaxationOf() : posed(testing::settled_flight(4, GetParam())) {
    // The Earth turns far too fast, so that a mistake in its terms shows.
    for (Edge& edge : posed.problem.edges) {
      edge.earth = earth_motion({0.1, 0.2, -9.8}, {0.01, -0.02, 0.03}, edge.imu.duration);
    }
  }

  PosedProblem posed;
  const RelaxationOptions all_sets{{.d1 = true}};
};

TEST_P(RelaxationOf, IsExactAtRandomFeasiblePointsAboutRandomCentres) {
  std::mt19937 random(1);
  for (const double distance : {1e-3, 0.1, 2.0}) {
    const State centre = scattered(posed.state, 0.3, random);
    const State point = scattered(centre, distance, random);
    const Relaxation relaxation(posed.problem, centre, all_sets);
    double quadratic = 0;
    sdp::Vector handed_on = sdp::Vector::Ones(1);
    for (std::size_t k = 0; k < posed.problem.edges.size(); ++k) {
      const sdp::Clique clique = relaxation.edge(k).clique;
      const sdp::Vector z = coordinates_of(posed.problem, relaxation, centre, point, k);
      const sdp::Vector u = clique.atoms * z;
      EXPECT_LT(sdp::evaluate_forms(clique.identities->forms, u * u.transpose()).norm(), 1e-8);
      EXPECT_LT((z.head(clique.inherited) - handed_on).norm(), 1e-7);
      handed_on = clique.next * z;
      quadratic += z.dot(clique.cost * z);
    }
    EXPECT_NEAR(quadratic / cost(posed.problem, point), 1, 1e-9);
  }
}

TEST(Confinement, LeavesRoomForEveryTrajectoryWhoseBiasesAreInTheBall) {
  const PosedProblem posed = testing::settled_flight(4);
  std::mt19937 random(2);
  std::normal_distribution<double> normal;
  double tightest = 1;
  for (int trial = 0; trial < 60; ++trial) {
    const double reach = trial % 2 == 0 ? 0.002 : 0.05;
    const Softening softening{{reach, 5 * reach}, 0.5, std::vector<BiasRemainder>(4)};
    const Relaxation relaxation(posed.problem, posed.state,
                                {.constraints = {}, .softening = &softening});
    State point = scattered(posed.state, trial % 3 == 0 ? 0.05 : 1.5, random);
    for (int first : {0, 3}) {
      const Eigen::Vector3d way{normal(random), normal(random), normal(random)};
      point.biases[0].segment<3>(first) =
          posed.state.biases[0].segment<3>(first) + (first == 0 ? 1 : 5) * reach * way.normalized();
    }
    // Most trials follow the IMU, so that no noise hides what the bias does.
    const Edge& edge = posed.problem.edges[0];
    if (trial % 5 != 0) {
      const NavState& from = point.keyframes[0];
      const Vector9d change = edge.imu.bias_jacobian * (point.biases[0] - posed.state.biases[0]);
      const EdgeCentre star(edge, edge_point(posed.problem, posed.state, 0));
      point.keyframes[1] = {
          from.rotation * star.R.transpose() * star.N * exp_map(change.head<3>()),
          from.velocity + edge.earth.velocity +
              from.rotation * (star.R.transpose() * star.a + change.segment<3>(3)),
          from.position + edge.imu.duration * from.velocity + edge.earth.position +
              from.rotation * (star.R.transpose() * star.c + change.tail<3>())};
    }
    const sdp::Clique clique = relaxation.edge(0).clique;
    const sdp::Vector u = clique.atoms * coordinates_of(posed.problem, relaxation, posed.state,
                                                        point, 0, Confinement::kSlacks);
    // With no slack, three identities are left with its square, and all the others vanish.
    const sdp::Vector values = sdp::evaluate_forms(clique.identities->forms, u * u.transpose());
    const auto room = values.segment(clique.identities->essential_end - Confinement::kSlacks,
                                     Confinement::kSlacks);
    EXPECT_GT(room.minCoeff(), 0) << trial;
    EXPECT_LT(values.cwiseAbs().sum() - room.sum(), 1e-6) << trial;
    tightest = std::min(tightest, room[0] / u.segment<9>(1).squaredNorm());
  }
  EXPECT_LT(tightest, 0.9);
}

TEST(BestBound, IsTightWithNoFullSolveAboutACentreThatIsNotQuiteStationary) {
  const PosedProblem posed = testing::settled_flight(12);
  const double least = cost(posed.problem, posed.state);
  State centre = posed.state;
  for (NavState& keyframe : centre.keyframes)
    keyframe.rotation = exp_map({0, 0, 2e-5}) * keyframe.rotation;
  const Relaxation relaxation(posed.problem, centre, {});
  sdp::BoundOptions options;
  options.efforts.last = sdp::Effort::kThorough;
  EXPECT_FALSE(closes_gap(cost(posed.problem, centre), least));
  const double bound = sdp::best_bound(relaxation.chain(), options).lower_bound;
  EXPECT_TRUE(closes_gap(least, bound)) << least - bound;
}

TEST_P(RelaxationOf, HasIndependentIdentities) {
  const sdp::Clique clique = Relaxation(posed.problem, posed.state, all_sets).edge(1).clique;
  const sdp::FormRange range = sdp::independent_forms(clique, 1, 3);
  // Wedge: a rotation, the primary lifts, B1, B2, C1 and D1.
  ASSERT_EQ(range.size(), GetParam() == ImuModel::kBody ? 100 : 20 + 24 + 6 + 12 + 2 + 25);
  Eigen::MatrixXd packed(sdp::packed_size(clique.size()), range.size());
  sdp::pack_forms(sdp::forms_of(clique, range), clique.atoms.transpose(), packed);
  packed.colwise().normalize();
  Eigen::MatrixXd gram = sdp::product(packed, packed, sdp::Op::kTransposed);
  EXPECT_GT(sdp::eigen_decompose(gram)[0], 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Models, RelaxationOf,
                         ::testing::Values(ImuModel::kBody, ImuModel::kWedge));

TEST(Bound, NeverExceedsTheCostOfAFeasiblePointWhereverItIsCentred) {
  const PosedProblem posed = testing::settled_flight(4);
  const double optimum = cost(posed.problem, posed.state);
  std::mt19937 random(2);
  for (const double distance : {1e-4, 1e-2}) {
    const Proof proof = prove(posed.problem, scattered(posed.state, distance, random), {});
    EXPECT_LE(proof.lower_bound, optimum * (1 + 1e-9));
    EXPECT_GT(proof.lower_bound, 0.9 * optimum);
    for (int trial = 0; trial < 100; ++trial) {
      EXPECT_LE(proof.lower_bound, cost(posed.problem, scattered(posed.state, 1e-5, random)));
    }
  }
}

}  // namespace
}  // namespace certinav
