#pragma once

#include <Eigen/Core>
#include <memory>

#include "certinav/sensors/logs.h"
#include "simulation/motion.h"

namespace certinav::simulation {

/// What the vehicle moves on. Vectors are in the local frame, which is Cartesian and fixed to the
/// ground at the start. It shares no code with the estimator's Earth, so that each checks the
/// other.
class World {
 public:
  virtual ~World() = default;

  /// Lays a motion over flat ground onto this world's surface.
  [[nodiscard]] virtual Kinematics place(const Kinematics& flat) const = 0;
  /// What a perfect IMU reads, if its axes are the body's.
  [[nodiscard]] virtual ImuSample sense(const Kinematics& body) const = 0;
  /// East, north and up at a point, as the columns of a matrix.
  [[nodiscard]] virtual Eigen::Matrix3d level_axes(const Eigen::Vector3d& position) const = 0;
  /// A point as a receiver gives it.
  [[nodiscard]] virtual Eigen::Vector3d coordinates(const Eigen::Vector3d& position) const = 0;
};

/// A plane that does not turn, with the same gravity (m/s^2) everywhere.
std::unique_ptr<World> flat_world(double gravity);

/// The turning WGS 84 ellipsoid with its normal gravity, about a latitude, longitude and height.
std::unique_ptr<World> round_world(const Eigen::Vector3d& origin);

}  // namespace certinav::simulation
