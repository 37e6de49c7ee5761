// The paper's motion primitives, `sick` and `loop`: a screw about a fixed axis.
#include "geometry/rotation.h"
#include "simulation/motion.h"

namespace certinav::simulation {

Motion twist_motion(const Eigen::Vector3d& rate, const Eigen::Vector3d& velocity) {
  return [=](double time) {
    Kinematics now;
    now.rotation = exp_map(rate * time);
    now.rate = rate;
    now.position = time * exp_right_jacobian(-rate * time) * velocity;
    now.velocity = now.rotation * velocity;
    now.acceleration = now.rotation * hat(rate) * velocity;
    return now;
  };
}

}  // namespace certinav::simulation
