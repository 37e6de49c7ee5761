// Lower bounds on the smoothing problem's cost.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <limits>
#include <optional>
#include <ostream>
#include <span>
#include <vector>

#include "certificate/softening.h"
#include "certinav/smoothing/result.h"
#include "factors/problem.h"
#include "sdp/sdpa.h"
#include "sdp/search/effort.h"
#include "sdp/stretch.h"

namespace certinav {

/// Which relaxation of a problem is meant.
struct RelaxationOptions {
  WedgeConstraints constraints;
  /// Holds these biases at the centre's. A bound then says nothing of the whole problem.
  enum class Hold { kNothing, kGyroBias, kBothBiases } hold = Hold::kNothing;
  /// If it is set, and has a reach, the cost is the softened one.
  const Softening* softening = nullptr;
};

/// A multiplier for each identity of each edge.
using Multipliers = std::vector<Eigen::VectorXd>;

struct ProofOptions {
  RelaxationOptions relaxation;
  sdp::Efforts efforts;
  int threads = 1;
  double time_limit = std::numeric_limits<double>::infinity();  ///< s
  std::function<void(double share)> progress;                   ///< may throw to end the search
};

struct Proof {
  double lower_bound = 0;  ///< as `checked_bound` gives it
  Multipliers multipliers;
  std::optional<State> rounded;  ///< the relaxation's solution, when a gap made us solve it
  /// Where a gap stays: runs of edges on which the centre is optimal while the rest is held.
  std::vector<sdp::Stretch> proven;
  int iterations = 0;
  bool timed_out = false;
};

/// Searches for multipliers that prove `centre` the global optimum, or else for the best bound.
Proof prove(const Problem& problem, const State& centre, const ProofOptions& options);

/// The bound that the multipliers prove, or zero, which bounds any sum of squares. No solver runs.
double checked_bound(const Problem& problem, const State& centre, const RelaxationOptions& options,
                     const Multipliers& multipliers);

/// The one test behind `Status::kCertified`.
bool closes_gap(double cost, double lower_bound);

/// Whether a cost is lower than another by more than a certificate's tolerance.
bool improves(double cost, double on);

/// The status and the gap that a cost and a checked bound amount to.
Certificate judge(double cost, double lower_bound);

/// The certificate of a run from those of its sessions.
Certificate combined(std::span<const Certificate> sessions);

/// The relaxation in sparse SDPA format, in which the optimum is minus the bound.
void write_relaxation(std::ostream& out, const Problem& problem, const State& centre,
                      const RelaxationOptions& options,
                      sdp::SdpaLayout layout = sdp::SdpaLayout::kOneBlock);

}  // namespace certinav
