#include "io/formats/fixes.h"

#include <GeographicLib/Geocentric.hpp>
#include <cmath>
#include <limits>

namespace certinav {
namespace {

constexpr double kUnmeasured = std::numeric_limits<double>::infinity();
constexpr double kRestingSpeed = 0.1;  // m/s

}  // namespace

void drop_height(GnssFix& fix) {
  fix.position.z() = 0;
  fix.position_covariance.row(2).setZero();
  fix.position_covariance.col(2).setZero();
  fix.position_covariance(2, 2) = kUnmeasured;
}

void set_accuracy(GnssFix& fix, double horizontal, double vertical) {
  const double per_axis = horizontal * horizontal / 2;
  fix.position_covariance = Eigen::Vector3d(per_axis, per_axis, vertical * vertical).asDiagonal();
}

void set_ground_velocity(GnssFix& fix, double speed, std::optional<double> course) {
  if (speed < 0 || (!course && speed > kRestingSpeed)) return;
  fix.velocity = Eigen::Vector3d::Zero();
  if (course) *fix.velocity << speed * std::sin(*course), speed * std::cos(*course), 0;
  fix.velocity_covariance(2, 2) = kUnmeasured;
}

std::optional<GnssFix::Quality> gga_quality(int code) {
  using enum GnssFix::Quality;
  if (code == 1 || code == 3) return kSingle;
  if (code == 2 || code == 9) return kDifferential;  // NovAtel writes 9 for SBAS
  if (code == 4) return kRtkFixed;
  if (code == 5) return kRtkFloat;
  return std::nullopt;
}

Eigen::Vector3d geodetic_from_ecef(const Eigen::Vector3d& position) {
  Eigen::Vector3d geodetic;
  GeographicLib::Geocentric::WGS84().Reverse(position.x(), position.y(), position.z(), geodetic.x(),
                                             geodetic.y(), geodetic.z());
  return geodetic;
}

Eigen::Matrix3d level_from_ecef(const Eigen::Vector3d& geodetic) {
  std::vector<double> to_ecef(9);
  Eigen::Vector3d unused;
  GeographicLib::Geocentric::WGS84().Forward(geodetic.x(), geodetic.y(), geodetic.z(), unused.x(),
                                             unused.y(), unused.z(), to_ecef);
  return Eigen::Map<const Eigen::Matrix3d>(to_ecef.data());  // by rows, so this is the transpose
}

bool is_near_earth_surface(const Eigen::Vector3d& position) {
  const double height = geodetic_from_ecef(position).z();
  return height > -2e3 && height < 50e3;
}

void rotate_fix(GnssFix& fix, const Eigen::Matrix3d& rotation) {
  fix.position_covariance = rotation * fix.position_covariance * rotation.transpose();
  fix.velocity_covariance = rotation * fix.velocity_covariance * rotation.transpose();
  if (fix.velocity) fix.velocity = rotation * *fix.velocity;
}

}  // namespace certinav
