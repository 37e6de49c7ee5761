#include "geometry/earth.h"

#include <GeographicLib/Geocentric.hpp>
#include <GeographicLib/NormalGravity.hpp>
#include <vector>

namespace certinav {
namespace {

using GeographicLib::Geocentric;
using GeographicLib::NormalGravity;

Eigen::Vector3d earth_centred(const Eigen::Vector3d& geodetic) {
  Eigen::Vector3d out;
  Geocentric::WGS84().Forward(geodetic[0], geodetic[1], geodetic[2], out[0], out[1], out[2]);
  return out;
}

Eigen::Matrix3d level_to_earth_centred(const Eigen::Vector3d& geodetic) {
  std::vector<double> rows(9);
  Eigen::Vector3d point;
  Geocentric::WGS84().Forward(geodetic[0], geodetic[1], 0, point[0], point[1], point[2], rows);
  return Eigen::Map<Eigen::Matrix3d>(rows.data()).transpose();
}

}  // namespace

LocalFrame::LocalFrame(const Eigen::Vector3d& geodetic_origin)
    : origin_(geodetic_origin),
      centre_(earth_centred(geodetic_origin)),
      axes_(level_to_earth_centred(geodetic_origin)) {}

Eigen::Vector3d LocalFrame::to_local(const Eigen::Vector3d& geodetic) const {
  return axes_.transpose() * (earth_centred(geodetic) - centre_);
}

Eigen::Vector3d LocalFrame::to_geodetic(const Eigen::Vector3d& local) const {
  const Eigen::Vector3d point = centre_ + axes_ * local;
  Eigen::Vector3d out;
  Geocentric::WGS84().Reverse(point[0], point[1], point[2], out[0], out[1], out[2]);
  return out;
}

Eigen::Matrix3d LocalFrame::level_axes(const Eigen::Vector3d& geodetic) const {
  return axes_.transpose() * level_to_earth_centred(geodetic);
}

Eigen::Vector3d LocalFrame::gravity(const Eigen::Vector3d& local) const {
  const Eigen::Vector3d point = centre_ + axes_ * local;
  Eigen::Vector3d out;
  NormalGravity::WGS84().U(point[0], point[1], point[2], out[0], out[1], out[2]);
  return axes_.transpose() * out;
}

Eigen::Vector3d LocalFrame::earth_rate() const {
  return NormalGravity::WGS84().AngularVelocity() * axes_.row(2).transpose();
}

}  // namespace certinav
