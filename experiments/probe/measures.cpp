#include "measures.h"

#include <cmath>

#include "certinav/error.h"
#include "factors/cost.h"
#include "sdp/interior_point.h"
#include "solution_matrix.h"
#include "solver/descent.h"

namespace certinav::probe {

Measures measure_relaxation(const Problem& problem, const State& centre,
                            const RelaxationOptions& options) {
  constexpr double kRankThreshold = 1e-6;
  if (problem.model != ImuModel::kWedge)
    throw InputError("the paper's measures need --model wedge");
  const sdp::SerialBlas serial;
  const Relaxation relaxation(problem, centre, options);
  const sdp::Chain chain = relaxation.chain();
  // A certificate needs only the bound. The rank needs the solution too, which settles later.
  sdp::SolveOptions precise;
  precise.tolerance = 1e-9;
  precise.gap_accuracy = 1e-9;
  const std::vector<sdp::Clique> cliques = sdp::make_cliques(chain, 0, chain.size, 1);
  const sdp::Solution solution = sdp::solve_relaxation(cliques, precise);

  Measures out{.rounded = centre, .iterations = solution.iterations};
  relaxation.round(0, solution.means(), out.rounded);
  out.cost = cost(problem, out.rounded);
  out.lower_bound = checked_bound(problem, centre, options, solution.multipliers);
  for (std::size_t k = 0; k < cliques.size(); ++k) {
    out.relaxed_cost += cliques[k].cost.cwiseProduct(solution.moments[k]).sum();
  }
  out.gap = std::abs(out.cost - out.lower_bound) / out.cost;
  State polished = out.rounded;
  out.certified = closes_gap(descend(problem, polished), out.lower_bound);

  Eigen::MatrixXd matrix = solution_matrix(problem, relaxation, solution.moments);
  const Eigen::VectorXd recovered = decision_vector(problem, out.rounded);
  out.recovery_error = (matrix - recovered * recovered.transpose()).norm() / matrix.norm();
  const Eigen::VectorXd spectrum = sdp::eigen_decompose(matrix);
  const Eigen::ArrayXd shares = spectrum / spectrum.maxCoeff();
  out.size = shares.size();
  out.rank = (shares > kRankThreshold).count();
  out.second_eigenvalue = shares[out.size - 2];
  return out;
}

}  // namespace certinav::probe
