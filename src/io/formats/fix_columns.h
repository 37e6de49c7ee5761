#pragma once

#include <Eigen/Core>
#include <optional>
#include <string_view>

#include "io/table/table.h"

namespace certinav {

/// The columns of a vector whose last component may be absent.
struct AxisColumns {
  ColumnTriple columns = {};  ///< east, north and up, unless `earth_centred`
  Eigen::Vector3d scale = Eigen::Vector3d::Ones();
  bool earth_centred = false;

  explicit operator bool() const { return columns[0] != nullptr; }

  /// The vector in the table's current row, in SI units, with NaN for a missing cell.
  Eigen::Vector3d read(const Table& table) const;
};

/// Finds a vector by its east, north and up or down, or else by its x, y and z in `frame`.
/// `prefix` starts the roles that the layout shows, as "v" does in "vx".
AxisColumns choose_axes(Table& table, Quantity quantity, GnssFrame frame, std::string_view prefix,
                        std::string_view unit);

/// Where a table has its positions: by latitude, longitude and height, or along three axes.
class PositionColumns {
 public:
  /// With `prefer_geodetic` false, x, y and z are taken from a table that has both.
  PositionColumns(Table& table, std::optional<GnssFrame> frame, bool prefer_geodetic = true);

  bool found() const { return latitude_ != nullptr || axes_; }
  bool geodetic() const { return latitude_ != nullptr || axes_.earth_centred; }

  /// The axes of the table's other x, y, z columns.
  GnssFrame frame() const { return frame_; }

  /// As `GnssFix::position`, with a height of NaN if it is missing. Empty for a row with no fix.
  std::optional<Eigen::Vector3d> read() const;

  /// The row's height above sea level, or NaN. It serves a table that turns out to have no other.
  double read_sea_level() const { return read_length(sea_level_); }

 private:
  struct Length {
    const Column* column = nullptr;
    double scale = 1;
  };

  void choose_geodetic();
  void choose_heights(bool integers);
  Length choose_height(const Column* column, std::string_view role, bool integers);
  double read_length(const Length& length) const;
  void choose_cartesian(std::optional<GnssFrame> frame);
  double read_angle(const Column& column, double scale) const;
  std::optional<Eigen::Vector3d> read_geodetic() const;

  Table& table_;
  GnssFrame frame_;
  const Column* latitude_ = nullptr;
  const Column* longitude_ = nullptr;
  Length height_, sea_level_, separation_;
  Eigen::Vector2d geodetic_scale_ = Eigen::Vector2d::Ones();
  AxisColumns axes_;
};

}  // namespace certinav
