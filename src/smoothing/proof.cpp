#include "smoothing/proof.h"

#include <algorithm>
#include <chrono>

#include "sdp/bound.h"
#include "sdp/interior_point.h"
#include "smoothing/relaxation.h"

namespace certinav {

Proof prove(const Problem& problem, const State& centre, const ProofOptions& options) {
  const auto start = std::chrono::steady_clock::now();
  const Relaxation relaxation(problem, centre, options.relaxation);
  const sdp::Chain chain = relaxation.chain();
  const auto cliques = sdp::make_cliques(chain, 0, chain.size, options.threads);
  double cost = 0;
  for (const sdp::Clique& clique : cliques) cost += clique.cost(0, 0);

  sdp::SolveOptions solve;
  solve.tolerance = 1e-7 * std::max(1.0, cost);
  solve.threads = options.threads;
  solve.proceed = [&](double share) {
    if (options.progress) options.progress(share);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    return elapsed.count() < options.time_limit;
  };
  sdp::Solution solution = sdp::solve_relaxation(cliques, solve);

  Proof proof;
  proof.multipliers = std::move(solution.multipliers);
  proof.lower_bound = checked_bound(problem, centre, options.relaxation, proof.multipliers);
  proof.iterations = solution.iterations;
  proof.timed_out = solution.outcome == sdp::Outcome::kInterrupted;
  proof.rounded = centre;
  relaxation.round(0, solution.moments, *proof.rounded);
  return proof;
}

double checked_bound(const Problem& problem, const State& centre, const RelaxationOptions& options,
                     const Multipliers& multipliers) {
  return std::max(0.0, sdp::lower_bound(Relaxation(problem, centre, options).chain(), multipliers));
}

bool closes_gap(double cost, double lower_bound) {
  return std::abs(cost - lower_bound) <= 1e-6 * std::max(1.0, cost);
}

Certificate judge(double cost, double lower_bound) {
  Certificate certificate;
  certificate.status = closes_gap(cost, lower_bound) ? Status::kCertified : Status::kNotCertified;
  certificate.cost = cost;
  // Rounding can put a bound a hair above the cost. One that is well above it proves nothing.
  const bool consistent = certificate.status == Status::kCertified || lower_bound < cost;
  certificate.lower_bound = consistent ? std::min(lower_bound, cost) : 0;
  certificate.relative_gap = (cost - certificate.lower_bound) / std::max(1.0, cost);
  return certificate;
}

void write_relaxation(std::ostream& out, const Problem& problem, const State& centre,
                      const RelaxationOptions& options, sdp::SdpaLayout layout) {
  sdp::write_sdpa(out, Relaxation(problem, centre, options).chain(), layout);
}

}  // namespace certinav
