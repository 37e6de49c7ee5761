#pragma once

#include <Eigen/Core>

namespace certinav {

/// One zone of the Universal Transverse Mercator grid on WGS 84. It is carried on beyond the zone's
/// edges and the equator, so that a track which crosses them has no jump.
class UtmGrid {
 public:
  /// `zone` is 1 to 60 in the north, -1 to -60 in the south, or zero for that of the geodetic point
  /// `place`. Throws `InputError` if the place is too far from the zone to have an easting in it.
  UtmGrid(int zone, const Eigen::Vector3d& place);

  bool is_northern() const { return northern_; }
  int epsg_code() const;

  struct Point {
    double easting = 0;      ///< m
    double northing = 0;     ///< m
    double convergence = 0;  ///< degrees clockwise from true north to the grid's
  };
  Point project(const Eigen::Vector3d& geodetic) const;

 private:
  int number_;
  bool northern_;
};

}  // namespace certinav
