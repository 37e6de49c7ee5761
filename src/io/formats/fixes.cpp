#include "io/formats/fixes.h"

#include <GeographicLib/Geocentric.hpp>
#include <algorithm>
#include <cmath>
#include <limits>

#include "sensors/constants.h"

namespace certinav {
namespace {

constexpr double kUnmeasured = std::numeric_limits<double>::infinity();
constexpr double kRestingSpeed = 0.1;  // m/s

// A receiver at rest wanders, but not this fast for this far.
constexpr double kFastestWander = 1;    // m/s
constexpr double kFarthestWander = 10;  // m

bool claims_standstill(const GnssFix& fix) {
  return fix.velocity && fix.velocity->isZero(0) && fix.velocity_covariance(0, 0) == 0;
}

}  // namespace

Eigen::Vector2d horizontal_step(const Eigen::Vector3d& from, const Eigen::Vector3d& to,
                                bool geodetic) {
  constexpr double kMetresInADegree = 6'371'000 * kDegree;
  if (!geodetic) return (to - from).head<2>();
  return kMetresInADegree *
         Eigen::Vector2d(std::remainder(to.y() - from.y(), 360) * std::cos(from.x() * kDegree),
                         to.x() - from.x());
}

std::size_t drop_false_standstills(GnssLog& log) {
  const auto moves = [&](const GnssFix& fix) { return fix.velocity && !claims_standstill(fix); };
  const bool ever_moves = std::ranges::any_of(log.fixes, moves);
  const auto end = log.fixes.end();
  std::size_t dropped = 0;
  for (auto first = log.fixes.begin();
       (first = std::find_if(first, end, claims_standstill)) != end;) {
    const auto last = std::find_if(first, end, moves);
    // Where no speed in the whole log is other than zero, a slow drift shows it too.
    const bool left_its_place = std::any_of(first, last, [&](const GnssFix& fix) {
      const double distance = horizontal_step(first->position, fix.position, log.geodetic).norm();
      return claims_standstill(fix) && distance > kFarthestWander &&
             (!ever_moves || distance > kFastestWander * (fix.time - first->time));
    });
    for (; first != last; ++first) {
      if (!left_its_place || !first->velocity) continue;
      first->velocity.reset();
      first->velocity_covariance.setZero();
      ++dropped;
    }
  }
  return dropped;
}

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
