#pragma once

#include <Eigen/Core>

namespace certinav {

/// A Cartesian frame fixed to the WGS 84 Earth, with the east, north and up of its origin.
/// A geodetic point is latitude and longitude in degrees, and ellipsoidal height in metres.
class LocalFrame {
 public:
  explicit LocalFrame(const Eigen::Vector3d& geodetic_origin);

  const Eigen::Vector3d& origin() const { return origin_; }
  Eigen::Vector3d to_local(const Eigen::Vector3d& geodetic) const;
  Eigen::Vector3d to_geodetic(const Eigen::Vector3d& local) const;

  /// The rotation from east, north and up at a geodetic point to this frame.
  Eigen::Matrix3d level_axes(const Eigen::Vector3d& geodetic) const;

  /// Normal gravity at a local position, centrifugal part included, in m/s^2.
  Eigen::Vector3d gravity(const Eigen::Vector3d& local) const;

  /// The Earth's rotation in this frame, in rad/s.
  Eigen::Vector3d earth_rate() const;

 private:
  Eigen::Vector3d origin_;
  Eigen::Vector3d centre_;  ///< the origin in Earth-centred axes, m
  Eigen::Matrix3d axes_;    ///< this frame to Earth-centred axes
};

}  // namespace certinav
