// A level vehicle that stands still, facing a direction that the seed picks.
#include <numbers>

#include "simulation/motion.h"

namespace certinav::simulation {

Motion rest_motion(Random& random) {
  Kinematics still;
  still.set_attitude({}, {}, {random.uniform(-std::numbers::pi, std::numbers::pi)});
  return [still](double /*time*/) { return still; };
}

}  // namespace certinav::simulation
