#pragma once

#include "certinav/simulation/simulate.h"

namespace certinav::simulation {

/// Throws `InputError`, naming the first option that is out of range, its value and the rule.
void check_options(const SimulateOptions& options);

}  // namespace certinav::simulation
