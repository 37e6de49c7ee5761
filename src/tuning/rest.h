#pragma once

#include <optional>
#include <vector>

#include "model/assembly.h"

namespace certinav {

/// The intervals at rest, for a model that has none yet. Rest is a hypothesis about a run of a few
/// seconds or more: the IMU's readings are steady, the estimate neither moves nor turns by more
/// than its uncertainty in any edge, and it ends where it began.
std::vector<std::optional<Stillness>> find_rest(const Model& model, const Solution& solution);

}  // namespace certinav
