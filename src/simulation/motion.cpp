#include "simulation/motion.h"

#include <numbers>

#include "certinav/error.h"
#include "geometry/rotation.h"

namespace certinav::simulation {

void Kinematics::set_position(const std::array<Signal, 3>& coordinates) {
  for (int axis = 0; axis < 3; ++axis) {
    position[axis] = coordinates[axis].value;
    velocity[axis] = coordinates[axis].rate;
    acceleration[axis] = coordinates[axis].acceleration;
  }
}

void Kinematics::set_attitude(const Signal& roll, const Signal& pitch, const Signal& yaw) {
  rotation.setIdentity();
  rate.setZero();
  const std::array<Signal, 3> angles = {roll, pitch, yaw};
  for (int axis = 2; axis >= 0; --axis) {
    const Eigen::Matrix3d turn = exp_map(angles[axis].value * Eigen::Vector3d::Unit(axis));
    rotation *= turn;
    rate = turn.transpose() * rate;
    rate[axis] += angles[axis].rate;
  }
}

Signal Kinematics::coordinate(int axis) const {
  return {position[axis], velocity[axis], acceleration[axis]};
}

Motion scenario_motion(Scenario scenario, double duration, std::uint64_t seed) {
  constexpr double kTwistRate = std::numbers::pi / 6;
  const Eigen::Vector3d forward(2, 0, 0);
  Random random(seed, Stream::kMotion);
  switch (scenario) {
    case Scenario::kDrive:
      return drive_motion(duration, random);
    case Scenario::kFlight:
      return flight_motion(random);
    case Scenario::kRest:
      return rest_motion(random);
    case Scenario::kSick:
      return twist_motion({kTwistRate, -kTwistRate, 0}, forward);
    case Scenario::kLoop:
      return twist_motion({0, -kTwistRate, 0}, forward);
  }
  throw InputError("the scenario must be drive, flight, rest, sick or loop");
}

}  // namespace certinav::simulation
