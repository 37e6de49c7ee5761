#pragma once

#include <optional>

#include "certificate/certification.h"
#include "model/assembly.h"

namespace certinav {

/// The final problem, its minimum, and what was proven of it.
struct Proven {
  Solution solution;
  Certificate certificate;
  Multipliers multipliers = {};
  std::optional<Softening> softening = {};
};

/// Settles the `estimate`, which is on the decisions' keyframes, and tries to prove it the global
/// optimum of the exact cost, within as large a reach as it can up to the one asked for. Where the
/// relaxation leads to a lower minimum, the result is that one. Logs that are `doubted` get
/// only the quick search, since a proof of their optimum is slow to come and of little worth.
Proven settle_and_prove(const Logs& logs, const Decisions& decisions, Solution estimate,
                        bool doubted = false);

/// What the linearisation in the bias leaves out of each edge.
std::vector<BiasRemainder> bias_remainders(const Logs& logs, const Solution& solution);

}  // namespace certinav
