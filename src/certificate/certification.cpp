#include "certificate/certification.h"

#include <fmt/core.h>

#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include "atomic_file.h"
#include "certificate/certificate_file.h"
#include "certificate/proof.h"
#include "factors/cost.h"

namespace certinav {
namespace {

/// Enough for several full solves of a short log, and one of the hard stretches of a long one.
double default_time_limit(const Problem& problem) {
  return 300 + 0.25 * static_cast<double>(problem.edges.size());
}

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

class Certifier {
 public:
  Certifier(Problem& problem, State& state, const SmoothOptions& options)
      : problem_(problem),
        state_(state),
        options_(options),
        time_limit_(options.certificate.time_limit.value_or(default_time_limit(problem))) {}

  /// Proves the state optimal, moving on from each minimum that the relaxation improves on.
  Certificate run(const Settle& settle) {
    for (;;) {
      proof_ = prove(problem_, state_, proof_options());
      Certificate certificate = judge(cost(problem_, state_), proof_.lower_bound);
      if (certificate.status == Status::kCertified) return certificate;
      if (proof_.rounded && descend_from_rounded(settle, certificate.cost)) continue;
      certificate.timed_out = proof_.timed_out;
      certificate.weaker_statement = weaker_statement(certificate.cost);
      return certificate;
    }
  }

  const Multipliers& multipliers() const { return proof_.multipliers; }

 private:
  ProofOptions proof_options() const {
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    ProofOptions out{.relaxation = {options_.constraints},
                     .threads = options_.threads,
                     .time_limit = time_limit_ - spent.count(),
                     .progress = {}};
    if (options_.progress) {
      out.progress = [this](double share) { options_.progress("certifying", share); };
    }
    return out;
  }

  /// Keeps the minimum below the relaxation's rounded solution if it is lower than `to_beat`.
  bool descend_from_rounded(const Settle& settle, double to_beat) {
    Problem problem = problem_;
    State state = std::exchange(state_, std::move(*proof_.rounded));
    if (improves(settle(), to_beat)) return true;
    problem_ = std::move(problem);
    state_ = std::move(state);
    return false;
  }

  /// The strongest statement short of a certificate that can be proven in the time left.
  std::string weaker_statement(double cost) const {
    using Hold = RelaxationOptions::Hold;
    for (const auto& [hold, which] :
         {std::pair{Hold::kGyroBias, "gyro"}, {Hold::kBothBiases, "gyro and accelerometer"}}) {
      ProofOptions held = proof_options();
      held.relaxation.hold = hold;
      held.search_only = true;
      // Without a bias, the wedge model's identities repeat one another.
      if (problem_.model != ImuModel::kBody || held.time_limit <= 0) break;
      if (closes_gap(cost, prove(problem_, state_, held).lower_bound)) {
        return fmt::format("No trajectory with the same {} biases has a lower cost.", which);
      }
    }
    return describe_stretches(problem_, proof_.proven);
  }

  Problem& problem_;
  State& state_;
  const SmoothOptions& options_;
  double time_limit_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Proof proof_;
};

}  // namespace

Certificate certify_estimate(Problem& problem, State& state, const Settle& settle,
                             const SmoothOptions& options) {
  const CertificateOptions& wanted = options.certificate;
  Certifier certifier(problem, state, options);
  Certificate certificate = judge(cost(problem, state), 0);
  certificate.status = Status::kSkipped;
  if (wanted.enabled) certificate = certifier.run(settle);

  AtomicFiles files;
  if (!wanted.export_sdp.empty()) {
    files.add(wanted.export_sdp, [&](std::ostream& out) {
      write_relaxation(out, problem, state, {options.constraints});
    });
  }
  if (!wanted.save.empty()) {
    files.add(wanted.save, [&](std::ostream& out) {
      write_certificate(out, problem, state, options.constraints, certifier.multipliers());
    });
  }
  files.commit();
  return certificate;
}

}  // namespace certinav
