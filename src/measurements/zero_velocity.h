// The zero-velocity update of an edge at rest.
#pragma once

#include "factors/problem.h"

namespace certinav {

/// How far a vehicle at rest may still move.
struct Stillness {
  double speed = 0;  ///< m/s
  double turn = 0;   ///< rad/sqrt(s)
};

/// Whitened rows which say that neither keyframe moves, and that both have one attitude and place.
LinearTerms zero_velocity_rows(const Stillness& rest, double duration);

}  // namespace certinav
