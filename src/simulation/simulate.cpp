#include "certinav/simulation/simulate.h"

#include "simulation/check.h"
#include "simulation/recording.h"

namespace certinav {

Simulation simulate(const SimulateOptions& options) {
  simulation::check_options(options);
  const double last_sample = options.duration + 1 / options.imu.rate;
  const simulation::Motion motion =
      simulation::scenario_motion(options.scenario, last_sample, options.seed);
  const auto creeping = [&](double time) {
    simulation::Kinematics now = motion(time);
    now.velocity = options.creep * now.rotation.col(0);
    now.position = time * now.velocity;
    return now;
  };
  return simulation::record(options.creep > 0 ? creeping : motion, options);
}

}  // namespace certinav
