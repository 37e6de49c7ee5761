#include "certificate/certification.h"

#include <fmt/core.h>

#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include "factors/cost.h"

namespace certinav {
namespace {

std::string describe_stretches(const Problem& problem, const std::vector<sdp::Stretch>& proven) {
  if (proven.empty()) return "";
  std::vector<double> times = {0};
  for (const Edge& edge : problem.edges) times.push_back(times.back() + edge.imu.duration);
  std::string list;
  for (const auto& [begin, end] : proven) {
    list += fmt::format("{}{:.1f} to {:.1f}", list.empty() ? "" : ", ", times[begin], times[end]);
  }
  return fmt::format(
      "No change that stays within these stretches lowers the cost: {} s after the first keyframe.",
      list);
}

}  // namespace

Certifier::Certifier(const SmoothOptions& options, std::size_t intervals)
    : options_(options),
      // Enough for several full solves of a short log, and one of the hard stretches of a long one.
      time_limit_(
          options.certificate.time_limit.value_or(300 + 0.25 * static_cast<double>(intervals))) {}

double Certifier::time_left() const {
  return time_limit_ -
         std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

ProofOptions Certifier::proof_options() const {
  ProofOptions out{.relaxation = {options_.constraints},
                   .efforts = {},
                   .threads = options_.threads,
                   .time_limit = time_left(),
                   .progress = {}};
  if (options_.progress) {
    out.progress = [this](double share) { options_.progress("certifying", share); };
  }
  return out;
}

Attempt Certifier::with_reach(const Problem& problem, const State& state,
                              const Softening& softening, sdp::Efforts efforts) const {
  ProofOptions options = proof_options();
  options.relaxation.softening = &softening;
  options.efforts = efforts;
  Attempt out{{}, prove(problem, state, options)};
  out.certificate = judge(cost(problem, state), out.proof.lower_bound);
  return out;
}

Attempt Certifier::as_linearised(const Problem& problem, const State& state,
                                 sdp::Efforts efforts) const {
  ProofOptions options = proof_options();
  options.efforts = efforts;
  Attempt out{{}, prove(problem, state, options)};
  out.certificate = judge(cost(problem, state), out.proof.lower_bound);
  out.certificate.timed_out = out.certificate.status != Status::kCertified && out.proof.timed_out;
  return out;
}

std::string Certifier::weaker_statement(const Problem& problem, const State& state,
                                        const Attempt& failed) const {
  using Hold = RelaxationOptions::Hold;
  for (const auto& [hold, which] :
       {std::pair{Hold::kGyroBias, "gyro"}, {Hold::kBothBiases, "gyro and accelerometer"}}) {
    ProofOptions held = proof_options();
    held.relaxation.hold = hold;
    held.efforts.last = sdp::Effort::kThorough;
    // Without a bias, the wedge model's identities repeat one another.
    if (problem.model != ImuModel::kBody || held.time_limit <= 0) break;
    if (closes_gap(failed.certificate.cost, prove(problem, state, held).lower_bound)) {
      return fmt::format("No trajectory with the same {} biases has a lower cost.", which);
    }
  }
  return describe_stretches(problem, failed.proof.proven);
}

}  // namespace certinav
