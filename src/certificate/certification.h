#pragma once

#include <chrono>
#include <string>

#include "certificate/proof.h"
#include "certinav/smoothing/options.h"

namespace certinav {

struct Attempt {
  Certificate certificate;
  Proof proof;

  bool certified() const { return certificate.status == Status::kCertified; }
};

/// Attempts to prove a settled state the global optimum, all within one time limit.
class Certifier {
 public:
  /// The default limit grows with the number of `intervals` in the trajectory.
  Certifier(const SmoothOptions& options, std::size_t intervals);

  double time_left() const;  ///< s

  /// For the exact cost, within the softening's reach.
  Attempt with_reach(const Problem& problem, const State& state, const Softening& softening,
                     sdp::Efforts efforts) const;

  /// For the cost as it is linearised in the bias.
  Attempt as_linearised(const Problem& problem, const State& state, sdp::Efforts efforts) const;

  /// The strongest statement short of a certificate that can be proven in the time left.
  std::string weaker_statement(const Problem& problem, const State& state,
                               const Attempt& failed) const;

 private:
  ProofOptions proof_options() const;

  const SmoothOptions& options_;
  double time_limit_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace certinav
