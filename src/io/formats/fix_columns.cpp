#include "io/formats/fix_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/ascii.h"
#include "io/formats/fixes.h"
#include "io/numbers.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

// The largest size among the first cells, which passes over the zeros before a first fix.
double largest_preview(const Table& table, const Column& column) {
  double largest = 0;
  for (const double value : table.preview(column.index)) {
    if (std::abs(value) > std::abs(largest)) largest = value;
  }
  return largest;
}

const Column* find_height(const Table& table) {
  const Column* ellipsoidal = table.find(Quantity::kHeight);
  const Column* sea_level = table.find(Quantity::kSeaLevelHeight);
  if (ellipsoidal == nullptr || sea_level == nullptr) {
    return ellipsoidal == nullptr ? sea_level : ellipsoidal;
  }
  return sea_level->mapped || ellipsoidal->first_cell.empty() ? sea_level : ellipsoidal;
}

// Tells Earth-centred x, y, z from local ones by their size.
GnssFrame evident_frame(const Table& table) {
  const auto columns = table.find_vector(Quantity::kPosition);
  if (!columns) return GnssFrame::kEastNorthUp;
  Eigen::Vector3d position;
  for (int k = 0; k < 3; ++k) {
    position[k] = largest_preview(table, *(*columns)[k]) * (*columns)[k]->scale();
  }
  if (!is_near_earth_surface(position)) return GnssFrame::kEastNorthUp;
  if (std::abs(position.z()) < 1e4 && !table.flag("frame").empty()) {
    table.file().fail(
        "x, y and z could be Earth-centred, near the equator, or a map grid with heights; give "
        "--gnss-frame ecef or enu");
  }
  return std::abs(position.z()) < 1e4 ? GnssFrame::kEastNorthUp : GnssFrame::kEarthCentred;
}

}  // namespace

Eigen::Vector3d AxisColumns::read(const Table& table) const {
  Eigen::Vector3d value;
  for (int k = 0; k < 3; ++k) value[k] = table.optional_number(columns[k]).value_or(NAN) * scale[k];
  return value;
}

AxisColumns choose_axes(Table& table, Quantity quantity, GnssFrame frame, std::string_view prefix,
                        std::string_view unit) {
  const auto find = [&](int component) { return table.find(quantity, component); };
  AxisColumns axes;
  auto& [east, north, up] = axes.columns;
  const bool has_xy = find(kX) != nullptr && find(kY) != nullptr;
  // Our own tables give UTM coordinates beside x and y, whose frame the attitudes are in.
  const bool xy_first = has_xy && (find(kX)->mapped || table.find_field("utmepsg") != nullptr);
  const bool by_compass = find(kEast) != nullptr && find(kNorth) != nullptr && !xy_first;
  if (!by_compass && !has_xy) return axes;
  east = find(by_compass ? kEast : kX);
  north = find(by_compass ? kNorth : kY);
  for (const int component : {kDown, kUp, by_compass ? kUp : kZ}) {
    if (find(component) != nullptr) up = find(component);
  }
  if (up == nullptr) up = find(kZ);
  if (up == nullptr && quantity == Quantity::kPosition) up = find_height(table);
  const bool z_down = frame == GnssFrame::kNorthEastDown;
  if (z_down && !by_compass) std::swap(east, north);
  axes.earth_centred = frame == GnssFrame::kEarthCentred && !by_compass && up != nullptr;
  for (int k = 0; k < 3 && axes.columns[k] != nullptr; ++k) {
    Column column = *axes.columns[k];
    const int component = column.meaning.component;
    const bool is_sigma = prefix.starts_with('s');
    if (!is_sigma && (component == kDown || (component == kZ && z_down))) column.sign *= -1;
    axes.scale[k] = column.scale();
    table.use(column, fmt::format("{}{}", prefix, "xyz"[k]), unit);
  }
  return axes;
}

PositionColumns::PositionColumns(Table& table, std::optional<GnssFrame> frame, bool prefer_geodetic)
    : table_(table), frame_(frame.value_or(GnssFrame::kEastNorthUp)) {
  const Column* x = table.find(Quantity::kPosition, kX);
  const bool has_geodetic = table.has(Quantity::kLatitude) && table.has(Quantity::kLongitude);
  if (has_geodetic && (x == nullptr || (prefer_geodetic && !x->mapped))) {
    choose_geodetic();
  } else {
    choose_cartesian(frame);
  }
}

void PositionColumns::choose_geodetic() {
  latitude_ = table_.find(Quantity::kLatitude);
  longitude_ = table_.find(Quantity::kLongitude);
  // Autopilots store integers: 1e-7 degrees and, beside a fix type, millimetres.
  const double size = std::max(std::abs(largest_preview(table_, *latitude_)),
                               std::abs(largest_preview(table_, *longitude_)));
  const bool integers = size > 1e5 && !latitude_->meaning.unit;
  if (integers) {
    table_.file().warn(
        "latitude and longitude are too large for degrees, and are read as 1e-7 deg");
  }
  for (int k = 0; k < 2; ++k) {
    const Column& column = k == 0 ? *latitude_ : *longitude_;
    geodetic_scale_[k] = column.scale(integers ? 1e-7 * kDegree : kDegree) / kDegree;
    table_.use(column, k == 0 ? "lat" : "lon", integers ? "1e-7 deg" : "deg");
  }
  choose_heights(integers);
}

void PositionColumns::choose_heights(bool integers) {
  const Column* height = table_.find(Quantity::kHeight);
  const Column* sea_level = table_.find(Quantity::kSeaLevelHeight);
  const Column* separation = table_.find(Quantity::kGeoidSeparation);
  if (height != nullptr && sea_level != nullptr && height->mapped != sea_level->mapped) {
    (height->mapped ? sea_level : height) = nullptr;
  }
  // Beside a geoid separation, an altitude is NMEA's.
  if (height != nullptr && sea_level == nullptr && separation != nullptr &&
      is_one_of(squeeze(height->name), "alt altm altitude altitudem")) {
    std::swap(height, sea_level);
  }
  if (height == nullptr && sea_level != nullptr && separation == nullptr) {
    std::swap(height, sea_level);
    table_.file().warn(kSeaLevelHeights);
  }
  height_ = choose_height(height, "height", integers);
  sea_level_ =
      choose_height(sea_level, height == nullptr ? "height" : "sea-level height", integers);
  if (sea_level != nullptr) separation_ = choose_height(separation, "geoid", false);
}

PositionColumns::Length PositionColumns::choose_height(const Column* column, std::string_view role,
                                                       bool integers) {
  if (column == nullptr) return {};
  const bool in_doubt = integers && !column->meaning.unit && table_.holds_integers(*column);
  if (in_doubt && !table_.has(Quantity::kFixType)) {
    if (height_.column != nullptr) return {};
    table_.file().fail(
        fmt::format("{} may be in m, cm or mm; give its unit, as in --gnss-columns 'height[mm]={}'",
                    excerpt(column->name), column->index + 1));
  }
  table_.use(*column, role, in_doubt ? "mm" : "m");
  return {column, column->scale(in_doubt ? 1e-3 : 1)};
}

double PositionColumns::read_length(const Length& length) const {
  return table_.optional_number(length.column).value_or(NAN) * length.scale;
}

void PositionColumns::choose_cartesian(std::optional<GnssFrame> frame) {
  const bool named_ecef = table_.find_vector(Quantity::kEcefPosition).has_value();
  frame_ = named_ecef ? GnssFrame::kEarthCentred : frame ? *frame : evident_frame(table_);
  axes_ = choose_axes(table_, named_ecef ? Quantity::kEcefPosition : Quantity::kPosition, frame_,
                      "", "m");
  if (axes_.earth_centred) table_.file().layout.notes.emplace_back("x, y and z are Earth-centred");
}

double PositionColumns::read_angle(const Column& column, double scale) const {
  const double angle = table_.number(column) * scale;
  if (column.index + 1 >= table_.head().width) return angle;
  // Tables made from NMEA keep the hemisphere in the next column.
  const std::string_view next = table_.cell(table_.columns()[column.index + 1]);
  return next == "S" || next == "W" ? -std::abs(angle) : angle;
}

std::optional<Eigen::Vector3d> PositionColumns::read_geodetic() const {
  if (is_missing(table_.cell(*latitude_)) && is_missing(table_.cell(*longitude_))) return {};
  Eigen::Vector3d position(read_angle(*latitude_, geodetic_scale_.x()),
                           read_angle(*longitude_, geodetic_scale_.y()), read_length(height_));
  if (std::isnan(position.z())) position.z() = read_sea_level() + read_length(separation_);
  // Loggers write zeros until the first fix.
  const bool zeros = position.x() == 0 && position.y() == 0;
  return zeros ? std::nullopt : std::optional(position);
}

std::optional<Eigen::Vector3d> PositionColumns::read() const {
  if (latitude_ != nullptr) return read_geodetic();
  const auto& [x, y, z] = axes_.columns;
  if (table_.cell(*x).empty() && table_.cell(*y).empty()) return std::nullopt;
  const bool no_height = z == nullptr || (table_.cell(*z).empty() && !axes_.earth_centred);
  const Eigen::Vector3d position =
      Eigen::Vector3d(table_.number(*x), table_.number(*y), no_height ? NAN : table_.number(*z))
          .cwiseProduct(axes_.scale);
  if (!axes_.earth_centred) return position;
  if (position.isZero(0)) return std::nullopt;
  return geodetic_from_ecef(position);
}

}  // namespace certinav
