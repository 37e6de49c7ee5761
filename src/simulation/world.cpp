#include "simulation/world.h"

#include <GeographicLib/Geocentric.hpp>
#include <GeographicLib/NormalGravity.hpp>
#include <numbers>

#include "geometry/rotation.h"

namespace certinav::simulation {
namespace {

class FlatWorld final : public World {
 public:
  explicit FlatWorld(double gravity) : gravity_(0, 0, -gravity) {}

  [[nodiscard]] Kinematics place(const Kinematics& flat) const override { return flat; }

  [[nodiscard]] ImuSample sense(const Kinematics& body) const override {
    return {.gyro = body.rate, .accel = body.rotation.transpose() * (body.acceleration - gravity_)};
  }

  [[nodiscard]] Eigen::Matrix3d level_axes(const Eigen::Vector3d& /*position*/) const override {
    return Eigen::Matrix3d::Identity();
  }

  [[nodiscard]] Eigen::Vector3d coordinates(const Eigen::Vector3d& position) const override {
    return position;
  }

 private:
  Eigen::Vector3d gravity_;
};

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

/// The east-north-up frame at a moving place, as a body in Earth-centred Earth-fixed coordinates.
Kinematics level_frame(const Signal& latitude, const Signal& longitude, const Signal& height) {
  const GeographicLib::Geocentric& ellipsoid = GeographicLib::Geocentric::WGS84();
  const double eccentricity_square = ellipsoid.Flattening() * (2 - ellipsoid.Flattening());
  const Signal sin_latitude = sine(latitude);
  const Signal normal = ellipsoid.EquatorialRadius() *
                        inverse_root(1 + -eccentricity_square * sin_latitude * sin_latitude);
  const Signal from_axis = (normal + height) * cosine(latitude);
  Kinematics frame;
  frame.set_position({from_axis * cosine(longitude), from_axis * sine(longitude),
                      ((1 - eccentricity_square) * normal + height) * sin_latitude});
  frame.set_attitude(std::numbers::pi / 2 + -1 * latitude, {}, std::numbers::pi / 2 + longitude);
  return frame;
}

Kinematics level_frame(const Eigen::Vector3d& place) {
  return level_frame({place.x() * kRadiansPerDegree}, {place.y() * kRadiansPerDegree}, {place.z()});
}

class RoundWorld final : public World {
 public:
  explicit RoundWorld(const Eigen::Vector3d& origin)
      : origin_(origin),
        frame_(level_frame(origin)),
        spin_(GeographicLib::NormalGravity::WGS84().AngularVelocity() *
              frame_.rotation.row(2).transpose()) {
    // The speeds at one radian a second are the radii of the meridian and of the parallel.
    const Kinematics probe = level_frame({origin.x() * kRadiansPerDegree, 1},
                                         {origin.y() * kRadiansPerDegree, 1}, {origin.z()});
    radii_ = (probe.rotation.transpose() * probe.velocity).head<2>();
  }

  // The flat motion's x and y scale longitude and latitude, so the vehicle follows the curve of
  // the Earth and stays upright.
  [[nodiscard]] Kinematics place(const Kinematics& flat) const override {
    const Kinematics level =
        level_frame(origin_.x() * kRadiansPerDegree + 1 / radii_.y() * flat.coordinate(1),
                    origin_.y() * kRadiansPerDegree + 1 / radii_.x() * flat.coordinate(0),
                    origin_.z() + flat.coordinate(2));
    const Eigen::Matrix3d to_local = frame_.rotation.transpose();
    return {.rotation = to_local * level.rotation * flat.rotation,
            .rate = flat.rotation.transpose() * level.rate + flat.rate,
            .position = to_local * (level.position - frame_.position),
            .velocity = to_local * level.velocity,
            .acceleration = to_local * level.acceleration};
  }

  [[nodiscard]] ImuSample sense(const Kinematics& body) const override {
    const Eigen::Vector3d point = earth_centred(body.position);
    Eigen::Vector3d gravity;  // with the centrifugal part
    GeographicLib::NormalGravity::WGS84().U(point.x(), point.y(), point.z(), gravity.x(),
                                            gravity.y(), gravity.z());
    const Eigen::Vector3d force =
        body.acceleration + 2 * hat(spin_) * body.velocity - frame_.rotation.transpose() * gravity;
    return {.gyro = body.rate + body.rotation.transpose() * spin_,
            .accel = body.rotation.transpose() * force};
  }

  [[nodiscard]] Eigen::Matrix3d level_axes(const Eigen::Vector3d& position) const override {
    return frame_.rotation.transpose() * level_frame(coordinates(position)).rotation;
  }

  [[nodiscard]] Eigen::Vector3d coordinates(const Eigen::Vector3d& position) const override {
    const Eigen::Vector3d point = earth_centred(position);
    Eigen::Vector3d place;
    GeographicLib::Geocentric::WGS84().Reverse(point.x(), point.y(), point.z(), place.x(),
                                               place.y(), place.z());
    return place;
  }

 private:
  [[nodiscard]] Eigen::Vector3d earth_centred(const Eigen::Vector3d& position) const {
    return frame_.position + frame_.rotation * position;
  }

  Eigen::Vector3d origin_;
  Kinematics frame_;       ///< the local frame, in Earth-centred coordinates
  Eigen::Vector3d spin_;   ///< the Earth's rate in the local frame, rad/s
  Eigen::Vector2d radii_;  ///< metres a radian of longitude and of latitude, at the origin
};

}  // namespace

std::unique_ptr<World> flat_world(double gravity) { return std::make_unique<FlatWorld>(gravity); }

std::unique_ptr<World> round_world(const Eigen::Vector3d& origin) {
  return std::make_unique<RoundWorld>(origin);
}

}  // namespace certinav::simulation
