// A car that moves along its forward axis: turns, changes of speed and slope, and stops.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "simulation/motion.h"

namespace certinav::simulation {
namespace {

/// The car between two manoeuvres, where nothing changes.
struct Waypoint {
  double time = 0;
  double speed = 0;  ///< m/s
  double roll = 0;
  double pitch = 0;
  double yaw = 0;
};

/// Blocks of a turn and a straight, with a stop after every third. A longer route begins with the
/// shorter one. Turns keep to one general direction, so that a long drive gets far from its start.
std::vector<Waypoint> plan_route(double duration, Random& random) {
  const double bearing = random.uniform(-std::numbers::pi, std::numbers::pi);
  Waypoint car{.speed = random.uniform(6, 9), .yaw = bearing};
  std::vector<Waypoint> route = {car};
  const auto reach = [&](double speed, double least_seconds) {
    // Whole seconds, so that no step of the position's quadrature straddles two manoeuvres.
    car.time += std::floor(least_seconds + random.uniform(0, 3));
    if (speed > 0 || car.speed > 0) {
      car.roll = random.uniform(-0.03, 0.03);
      car.pitch = random.uniform(-0.03, 0.03) - 0.5 * car.pitch;
    }
    car.speed = speed;
    route.push_back(car);
  };
  for (int block = 1; car.time <= duration; ++block) {
    const double side = car.yaw - bearing + random.uniform(-1, 1) > 0 ? -1 : 1;
    car.yaw += side * random.uniform(0.8, 1.7);
    reach(random.uniform(6, 9), 7);
    reach(random.uniform(11, 15), 5);
    if (block % 3 == 2) {
      reach(0, 8);
      reach(0, 6);
    }
    reach(random.uniform(6, 9), 5);
  }
  return route;
}

/// From 0 to 1 as x does, with no rate or acceleration at either end.
Signal ease(const Signal& x) { return x * x * x * (10 + x * (-15 + 6 * x)); }

class Drive {
 public:
  Drive(double duration, Random& random) : route_(plan_route(duration, random)) {
    milestones_.emplace_back(Eigen::Vector3d::Zero());
    for (int step = 0; step * kStep < duration; ++step) {
      milestones_.emplace_back(milestones_.back() + distance(step * kStep, kStep));
    }
  }

  Kinematics operator()(double time) const {
    const Controls car = controls(time);
    Kinematics now;
    now.set_attitude(car.roll, car.pitch, car.yaw);
    now.velocity = car.speed.value * now.rotation.col(0);
    now.acceleration =
        now.rotation * Eigen::Vector3d(car.speed.rate, car.speed.value * now.rate.z(),
                                       -car.speed.value * now.rate.y());
    const double steps = std::floor(time / kStep);
    now.position = milestones_.at(static_cast<std::size_t>(steps)) +
                   distance(steps * kStep, time - steps * kStep);
    return now;
  }

 private:
  static constexpr double kStep = 0.25;  ///< s between milestones

  struct Controls {
    Signal speed, roll, pitch, yaw;
  };

  [[nodiscard]] Controls controls(double time) const {
    const auto to =
        std::ranges::upper_bound(route_.begin() + 1, route_.end() - 1, time, {}, &Waypoint::time);
    const Waypoint& from = *(to - 1);
    const double length = to->time - from.time;
    const Signal share = ease({(time - from.time) / length, 1 / length});
    const auto blend = [&](double Waypoint::*field) {
      return from.*field + ((*to).*field - from.*field) * share;
    };
    return {blend(&Waypoint::speed), blend(&Waypoint::roll), blend(&Waypoint::pitch),
            blend(&Waypoint::yaw)};
  }

  /// The velocity's integral by three-point Gauss-Legendre, good to a nanometre a step.
  [[nodiscard]] Eigen::Vector3d distance(double start, double length) const {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const int node : {-1, 0, 1}) {
      const Controls car = controls(start + 0.5 * length * (1 + node * std::sqrt(0.6)));
      const double level = std::cos(car.pitch.value);
      const Eigen::Vector3d forward(level * std::cos(car.yaw.value),
                                    level * std::sin(car.yaw.value), -std::sin(car.pitch.value));
      sum += (node == 0 ? 8 : 5) * car.speed.value * forward;
    }
    return length / 18 * sum;
  }

  std::vector<Waypoint> route_;
  std::vector<Eigen::Vector3d> milestones_;  ///< the position at each multiple of `kStep`
};

}  // namespace

Motion drive_motion(double duration, Random& random) { return Drive(duration, random); }

}  // namespace certinav::simulation
