// What real receivers do besides adding noise.
#pragma once

#include <cstdint>
#include <vector>

#include "certinav/simulation/simulate.h"

namespace certinav::simulation {

/// For fixes that hold only their errors, in east, north and up.
std::vector<GnssFix> with_float_errors(std::vector<GnssFix> fixes, const SimulatedGnss& gnss,
                                       std::uint64_t seed);

/// For fixes as the receiver gives them: a last known place, frozen stretches, and rounding.
std::vector<GnssFix> with_output_faults(std::vector<GnssFix> fixes, const SimulatedGnss& gnss,
                                        bool geodetic);

}  // namespace certinav::simulation
