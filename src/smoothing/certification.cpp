#include "smoothing/certification.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "atomic_file.h"
#include "factors/cost.h"
#include "smoothing/certificate_file.h"
#include "smoothing/proof.h"

namespace certinav {
namespace {

/// Enough for several full solves of a short log, and one of the hard stretches of a long one.
double default_time_limit(const Problem& problem) {
  return 300 + 0.25 * static_cast<double>(problem.edges.size());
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
      certificate.timed_out = proof_.timed_out;
      if (!proof_.rounded || !descend_from_rounded(settle, certificate.cost)) return certificate;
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
    const double reached = settle();
    if (reached < to_beat && !closes_gap(to_beat, reached)) return true;
    problem_ = std::move(problem);
    state_ = std::move(state);
    return false;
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
