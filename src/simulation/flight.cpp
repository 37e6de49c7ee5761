// A multirotor that weaves about its starting point, and tilts to point its thrust.
#include <numbers>

#include "simulation/motion.h"

namespace certinav::simulation {
namespace {

/// A slow wide swing and a quick small one, whose periods have no common multiple.
class Weave {
 public:
  /// `reach` is the slow swing's amplitude.
  Weave(double reach, Random& random) {
    waves_[0] = {reach, random.uniform(0.15, 0.25), random.uniform(0, 2 * std::numbers::pi)};
    waves_[1] = {reach / 12, random.uniform(0.7, 1.0), random.uniform(0, 2 * std::numbers::pi)};
  }

  [[nodiscard]] Signal offset(double time) const { return waves_[0].at(time) + waves_[1].at(time); }

  [[nodiscard]] Signal acceleration(double time) const {
    Signal sum;
    for (const Wave& wave : waves_) sum = sum - wave.frequency * wave.frequency * wave.at(time);
    return sum;
  }

 private:
  struct Wave {
    double amplitude = 0;
    double frequency = 0;  ///< rad/s
    double phase = 0;

    [[nodiscard]] Signal at(double time) const {
      return amplitude * sine({frequency * time + phase, frequency});
    }
  };

  std::array<Wave, 2> waves_;
};

}  // namespace

Motion flight_motion(Random& random) {
  constexpr double kTiltPerAcceleration = 0.1;  // rad per m/s^2, about 1 / g
  const std::array<Weave, 3> path = {Weave(25, random), Weave(25, random), Weave(6, random)};
  const Weave turning(2, random);
  const double facing = random.uniform(-std::numbers::pi, std::numbers::pi);
  std::array<double, 3> start{};
  for (int axis = 0; axis < 3; ++axis) start[axis] = path[axis].offset(0).value;

  return [=](double time) {
    std::array<Signal, 3> position;
    for (int axis = 0; axis < 3; ++axis) position[axis] = -start[axis] + path[axis].offset(time);
    const Signal yaw = facing + turning.offset(time);
    const Signal east = kTiltPerAcceleration * path[0].acceleration(time);
    const Signal north = kTiltPerAcceleration * path[1].acceleration(time);
    const Signal cos_yaw = cosine(yaw);
    const Signal sin_yaw = sine(yaw);
    Kinematics now;
    now.set_position(position);
    now.set_attitude(east * sin_yaw - north * cos_yaw, east * cos_yaw + north * sin_yaw, yaw);
    return now;
  };
}

}  // namespace certinav::simulation
