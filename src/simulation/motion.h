#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>

#include "certinav/simulation/simulate.h"
#include "simulation/random.h"
#include "simulation/time_signal.h"

namespace certinav::simulation {

/// A body's motion at one instant, in a frame with z up.
struct Kinematics {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();  ///< body axes to the frame
  Eigen::Vector3d rate = Eigen::Vector3d::Zero();          ///< rad/s, in body axes
  Eigen::Vector3d position = Eigen::Vector3d::Zero();      ///< m
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();      ///< m/s
  Eigen::Vector3d acceleration = Eigen::Vector3d::Zero();  ///< m/s^2

  void set_position(const std::array<Signal, 3>& coordinates);
  /// rotation = Rz(yaw) Ry(pitch) Rx(roll).
  void set_attitude(const Signal& roll, const Signal& pitch, const Signal& yaw);
  /// The position as signals.
  [[nodiscard]] Signal coordinate(int axis) const;
};

/// The vehicle over flat ground, from the origin at time zero.
using Motion = std::function<Kinematics(double time)>;

Motion drive_motion(double duration, Random& random);
Motion flight_motion(Random& random);
Motion rest_motion(Random& random);
/// A constant rate (rad/s) and velocity (m/s), both in body axes, from a level start.
Motion twist_motion(const Eigen::Vector3d& rate, const Eigen::Vector3d& velocity);

/// The options' scenario. It can be asked for any time from zero to `duration`.
Motion scenario_motion(Scenario scenario, double duration, std::uint64_t seed);

}  // namespace certinav::simulation
