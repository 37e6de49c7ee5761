#include "io/writers/utm.h"

#include <fmt/core.h>

#include <GeographicLib/TransverseMercator.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <cmath>

#include "certinav/error.h"

namespace certinav {
namespace {

using GeographicLib::UTMUPS;

constexpr double kFalseEasting = 500'000;  // m, at the central meridian

double central_meridian(int zone_number) { return 6.0 * zone_number - 183; }

}  // namespace

UtmGrid::UtmGrid(int zone, const Eigen::Vector3d& place) {
  const int own_number = UTMUPS::StandardZone(place.x(), place.y(), UTMUPS::UTM);
  number_ = zone == 0 ? own_number : std::abs(zone);
  northern_ = zone == 0 ? place.x() >= 0 : zone > 0;
  const bool far_side = std::abs(std::remainder(place.y() - central_meridian(number_), 360)) > 90;
  if (far_side || !(std::abs(project(place).easting - kFalseEasting) < kFalseEasting)) {
    throw InputError(
        fmt::format("the log lies in UTM zone {}, too far from zone {}", own_number, number_));
  }
}

int UtmGrid::epsg_code() const { return UTMUPS::EncodeEPSG(number_, northern_); }

UtmGrid::Point UtmGrid::project(const Eigen::Vector3d& geodetic) const {
  Point point;
  double scale = 0;
  GeographicLib::TransverseMercator::UTM().Forward(central_meridian(number_), geodetic.x(),
                                                   geodetic.y(), point.easting, point.northing,
                                                   point.convergence, scale);
  point.easting += kFalseEasting;
  if (!northern_) point.northing += UTMUPS::UTMShift();
  return point;
}

}  // namespace certinav
