// From the logs and the decisions about them to a problem and its minimum.
#pragma once

#include <cstddef>

#include "model/model.h"
#include "solver/descent.h"

namespace certinav {

/// The problem that a model stands for.
Problem assemble(const Model& model);

/// A trajectory, with the problem that was posed around it.
struct Solution {
  Increments increments;
  Problem problem;
  State state;
  double cost = 0;

  const Layout& layout() const { return increments.layout; }
};

/// Pre-integrates at the state's biases, and weighs. The state stays as it is.
Solution pose(const Logs& logs, const Decisions& decisions, Layout layout, State state);

enum class Effort {
  kNone,   ///< the state stays, and the cost is not brought up to date
  kBrief,  ///< a few steps, between two changes of the weights
  kRough,  ///< enough for decisions
  kFull    ///< stationary enough to certify
};

/// Poses the problem anew for these decisions, and descends from the last solution. It
/// pre-integrates again at the estimated biases until they stay put.
Solution solve(const Logs& logs, const Decisions& decisions, Solution last, Effort effort);

/// A descent on the run's threads, which reports its progress.
DescentOptions descent_options(const Logs& logs, DescentOptions limits = {});

/// The state at a time within an edge, to which it advances the edge's integrator.
NavState state_within(const Solution& solution, std::size_t edge, double time,
                      Integrator& integrator);

/// The same trajectory at the keyframes of another layout with the same ends.
State state_on(const Logs& logs, const Solution& solution, const Layout& layout);

}  // namespace certinav
