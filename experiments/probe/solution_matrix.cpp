#include "solution_matrix.h"

#include <stdexcept>

#include "factors/linear.h"
#include "geometry/rotation.h"
#include "qcqp/affine.h"
#include "sdp/dense.h"

namespace certinav::probe {
namespace {

using qcqp::Affine;
using sdp::Matrix;
using sdp::Op;

constexpr int kKeyframeSize = 15;

/// Y, Y', Wv and Wp of a known bias, from the variables that are the columns of `Edge::linear`.
Affine lifts_of(const Preintegration& imu, const Bias& bias, const Affine& variables) {
  const Eigen::Matrix<double, 9, 1> effect = imu.bias_jacobian * bias;
  const Eigen::Matrix3d turn = hat(effect.head<3>());
  const Affine first = variables.middleRows(column::kFirst, 9);
  const Affine second = variables.middleRows(column::kSecond, 9);
  return qcqp::stack({qcqp::times(first, imu.rotation * turn), qcqp::times(second, turn),
                      qcqp::times(first, effect.segment<3>(3)),
                      qcqp::times(first, effect.tail<3>())});
}

/// Those of an edge's variables and lifts that no earlier edge has.
Affine new_variables(const Problem& problem, std::size_t k, const Affine& variables,
                     const Affine& lifts) {
  const bool new_bias = k == 0 || problem.edges[k].bias_block != problem.edges[k - 1].bias_block;
  return qcqp::stack({variables.topRows(k == 0 ? column::kSecond : 0),
                      variables.middleRows(column::kSecond, kKeyframeSize),
                      variables.middleRows(column::kBias, new_bias ? 6 : 0), lifts});
}

/// G for which G' times the inherited coordinates best predicts all of a clique's.
Matrix regression(const Matrix& moments, int inherited) {
  // Near a tight optimum the block is singular to rounding. The ridge is far below the rank test.
  constexpr double kRidge = 1e-10;
  Matrix block = moments.topLeftCorner(inherited, inherited);
  block.diagonal().array() += kRidge * block.trace();
  Matrix gain = moments.topRows(inherited);
  if (!sdp::solve_square(block, gain)) throw std::runtime_error("a moment matrix is not finite");
  return gain;
}

}  // namespace

// Read as a covariance, the largest determinant makes each clique independent of the earlier ones,
// given what it inherits.
Matrix solution_matrix(const Problem& problem, const Relaxation& relaxation,
                       std::span<const Matrix> moments) {
  Matrix solution;
  Matrix carried(0, 1);  // the moments between the variables so far and the inherited coordinates
  for (std::size_t k = 0; k < moments.size(); ++k) {
    const RelaxedEdge relaxed = relaxation.edge(k);
    // The paper lifts the bias itself, and the solver its distance from the nominal one.
    const Preintegration& imu = problem.edges[k].imu;
    const Affine lifts = relaxed.lifts + lifts_of(imu, imu.nominal_bias, relaxed.variables);
    const Affine added = new_variables(problem, k, relaxed.variables, lifts);
    const Eigen::Index size = solution.rows() + added.rows();
    const Matrix with_clique = qcqp::stack(
        {carried * regression(moments[k], relaxed.clique.inherited), added * moments[k]});
    solution.conservativeResize(size, size);
    solution.bottomRows(added.rows()) =
        sdp::product(added, with_clique, Op::kPlain, Op::kTransposed);
    carried = sdp::product(with_clique, relaxed.clique.next, Op::kPlain, Op::kTransposed);
  }
  sdp::mirror(solution);
  return solution;
}

sdp::Vector decision_vector(const Problem& problem, const State& state) {
  Matrix vector(0, 1);
  for (std::size_t k = 0; k < problem.edges.size(); ++k) {
    const EdgePoint point = edge_point(problem, state, k);
    const Affine values = linear_values(point);
    const Affine lifts = lifts_of(problem.edges[k].imu, point.bias, values);
    vector = qcqp::stack({vector, new_variables(problem, k, values, lifts)});
  }
  return vector;
}

}  // namespace certinav::probe
