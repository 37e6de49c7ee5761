#include "certinav/simulation/simulate.h"

#include "simulation/check.h"
#include "simulation/recording.h"

namespace certinav {

Simulation simulate(const SimulateOptions& options) {
  simulation::check_options(options);
  const double last_sample = options.duration + 1 / options.imu.rate;
  return simulation::record(
      simulation::scenario_motion(options.scenario, last_sample, options.seed), options);
}

}  // namespace certinav
