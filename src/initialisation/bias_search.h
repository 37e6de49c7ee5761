// The search for other minima, over the whole prior of the gyro's bias.
//
// Gravity shows the bias about the horizontal axes, and in those the cost has one valley. The bias
// about the vertical shows only through the heading, and a wrong value can wind that by whole turns
// from one acceleration to the next. So it is tried on a grid.
#pragma once

#include <optional>
#include <vector>

#include "model/assembly.h"

namespace certinav {

struct Minima {
  Solution best;
  /// The lowest other minimum whose attitudes are distinct, with its exact cost.
  struct Other {
    State state;
    double cost;
  };
  std::optional<Other> rival;
};

/// `solution` is a minimum for these decisions. Every cost is at the state's own biases.
Minima search_gyro_bias(const Logs& logs, const Decisions& decisions, Solution solution);

/// The root mean square of the angle between two trajectories' attitudes.
double attitude_difference(const State& a, const State& b);

}  // namespace certinav
