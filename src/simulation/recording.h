#pragma once

#include "certinav/simulation/simulate.h"
#include "simulation/motion.h"

namespace certinav::simulation {

/// What the options' sensors record of any motion, which stands in for the options' scenario. The
/// IMU's last sample, and so the last time asked of the motion, is the first at or past the
/// duration.
Simulation record(const Motion& motion, const SimulateOptions& options);

}  // namespace certinav::simulation
