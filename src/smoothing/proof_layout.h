// The edges of the problem that is proven.
//
// Short edges leave a small remainder, so their proof reaches far. Long ones give a smaller and
// tighter relaxation: a state at every fix can zigzag its velocity unseen by the positions, and the
// relaxation exploits that, while several fixes to an edge do see it. The states left out are in
// effect integrated out, so the optimum hardly depends on the choice.
#pragma once

#include "model/assembly.h"

namespace certinav {

/// Edges of up to about `length` seconds: parts of the decisions' intervals, or several of them
/// joined, though not across a fault or a change of the noise. `model` is on those intervals.
Layout layout_for_proof(const Model& model, double length);

/// The length that stands for edges as long as the noise allows.
constexpr double kLongEdges = 6.5;  ///< s
/// These are longer still, even where the fixes are sharp. They are the last resort of a proof.
constexpr double kLongestEdges = 9.5;  ///< s

/// The trajectory on the decisions' keyframes. Those that the proven problem lacks are fitted, with
/// the others and the biases held.
Solution on_keyframes(const Logs& logs, const Decisions& decisions, const Solution& proven);

}  // namespace certinav
