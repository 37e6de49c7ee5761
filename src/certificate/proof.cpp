#include "certificate/proof.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "certificate/relaxation.h"
#include "sdp/best_bound.h"
#include "sdp/bound.h"

namespace certinav {

namespace {

/// The liftings rest on these being rotations.
bool is_well_posed(const Problem& problem, const State& centre) {
  return std::ranges::all_of(centre.keyframes, is_rotation, &NavState::rotation) &&
         std::ranges::all_of(problem.edges, [](const Edge& edge) {
           return is_rotation(edge.imu.rotation) && is_rotation(edge.earth.turn);
         });
}

/// What a checked Lagrangian says of the problem. Zero bounds any sum of squares.
double usable_bound(const Problem& problem, const State& centre, double lagrangian_minimum) {
  return is_well_posed(problem, centre) && lagrangian_minimum > 0 ? lagrangian_minimum : 0;
}

}  // namespace

Proof prove(const Problem& problem, const State& centre, const ProofOptions& options) {
  const auto start = std::chrono::steady_clock::now();
  const Relaxation relaxation(problem, centre, options.relaxation);
  Proof proof;
  sdp::BoundOptions wanted;
  wanted.efforts = options.efforts;
  wanted.threads = options.threads;
  wanted.progress = options.progress;
  wanted.expired = [&] {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    return elapsed.count() >= options.time_limit;
  };
  wanted.take_means = [&](std::size_t first, std::span<const sdp::Vector> means) {
    if (!proof.rounded) proof.rounded = centre;
    relaxation.round(first, means, *proof.rounded);
  };
  sdp::BoundResult found = sdp::best_bound(relaxation.chain(), wanted);
  proof.lower_bound = usable_bound(problem, centre, found.lower_bound);
  proof.multipliers = std::move(found.multipliers);
  proof.proven = std::move(found.proven);
  proof.iterations = found.iterations;
  proof.timed_out = found.interrupted;
  return proof;
}

double checked_bound(const Problem& problem, const State& centre, const RelaxationOptions& options,
                     const Multipliers& multipliers) {
  const Relaxation relaxation(problem, centre, options);
  return usable_bound(problem, centre, sdp::lower_bound(relaxation.chain(), multipliers));
}

bool closes_gap(double cost, double lower_bound) {
  return std::isfinite(cost) && std::abs(cost - lower_bound) <= 1e-6 * std::max(1.0, cost);
}

bool improves(double cost, double on) { return cost < on && !closes_gap(on, cost); }

Certificate judge(double cost, double lower_bound) {
  Certificate certificate;
  certificate.status = closes_gap(cost, lower_bound) ? Status::kCertified : Status::kNotCertified;
  certificate.cost = cost;
  // Rounding can put a bound a hair above the cost. One that is well above it proves nothing.
  const bool consistent = certificate.status == Status::kCertified || lower_bound < cost;
  certificate.lower_bound = consistent ? std::min(lower_bound, cost) : 0;
  certificate.relative_gap =
      !std::isfinite(cost) ? 1 : (cost - certificate.lower_bound) / std::max(1.0, cost);
  return certificate;
}

Certificate combined(std::span<const Certificate> sessions) {
  Certificate out = sessions.front();
  for (const Certificate& session : sessions.subspan(1)) {
    out.cost += session.cost;
    out.lower_bound += session.lower_bound;
    out.timed_out = out.timed_out || session.timed_out;
    out.weaker_statement.clear();
    if (session.status != Status::kCertified) out.status = session.status;
    if (!session.reach || (out.reach && session.reach->gyro_bias < out.reach->gyro_bias))
      out.reach = session.reach;
  }
  const Certificate whole = judge(out.cost, out.lower_bound);
  out.relative_gap = whole.relative_gap;
  if (out.status == Status::kCertified) out.status = whole.status;
  return out;
}

void write_relaxation(std::ostream& out, const Problem& problem, const State& centre,
                      const RelaxationOptions& options, sdp::SdpaLayout layout) {
  sdp::write_sdpa(out, Relaxation(problem, centre, options).chain(), layout);
}

}  // namespace certinav
