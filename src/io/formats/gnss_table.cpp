// GNSS tables: certinav's own, KITTI, ArduPilot, PX4, ROS exports, phone apps and KF-GINS.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/formats/fix_columns.h"
#include "io/formats/fixes.h"
#include "io/formats/formats.h"
#include "io/table/instance_filter.h"
#include "io/table/time_columns.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

// A step of 50 may be seconds or milliseconds, which only a comparison with the IMU log can tell.
constexpr double kLongestGnssStep = 90;  // s

// Whether a column holds an angle that moves as slowly as a vehicle's latitude or longitude.
bool holds_coordinate(const Table& table, std::size_t index, double limit) {
  const std::vector<double> values = table.preview(index);
  const auto jumps = [](double a, double b) { return std::abs(a - b) > 2e-3; };
  return !values.empty() && std::abs(values.front()) > 0.5 && std::abs(values.front()) <= limit &&
         std::ranges::adjacent_find(values, jumps) == values.end();
}

void name_kf_gins_fixes(Table& table) {
  const std::size_t width = table.head().width;
  if (width != 7 && width != 13) return;
  if (!holds_coordinate(table, 1, 90) || !holds_coordinate(table, 2, 360)) return;
  table.name_columns(width == 7 ? "time,lat,lon,height,sn,se,sd"
                                : "time,lat,lon,height,vn,ve,vd,sn,se,sd,svn,sve,svd");
  table.file().layout.format = "KF-GINS fixes";
  table.file().warn(fmt::format(
      "there is no header; it is read as KF-GINS writes it: time, latitude, longitude, height, "
      "then {}sigmas to the north, east and down",
      width == 7 ? "" : "velocity and "));
}

// ArduPilot's GPS message has names that mean other things elsewhere.
void name_ardupilot_fixes(Table& table) {
  const auto is_free = [&](std::string_view name) {
    const Column* column = table.find_named(name);
    return column != nullptr && !column->mapped;
  };
  if (!is_free("gcrs") || !is_free("nsats")) return;
  if (table.file().layout.format == "table") table.file().layout.format = "ArduPilot table";
  if (is_free("status")) table.name_columns("fix_type=status");
  if (is_free("vz")) table.name_columns("vd=vz");
  // In older logs TimeMS is the time of the week, and T is the clock that the IMU is on.
  const Column* time = table.find(Quantity::kTime);
  if (is_free("t") && is_free("timems") && time != nullptr && !time->mapped) {
    table.name_columns("time[ms]=t");
  }
  table.file().layout.notes.emplace_back("ArduPilot's heights are above sea level");
}

// A table of u-blox's NAV-PVT keeps the message's whole millimetres.
void assume_ublox_units(Table& table) {
  const Column* time = table.find(Quantity::kTimeOfWeek);
  const Column* accuracy = table.find(Quantity::kHorizontalAccuracy);
  if (time == nullptr || !squeeze(time->name).ends_with("itow") || accuracy == nullptr) return;
  if (accuracy->meaning.unit || accuracy->first_cell.find_first_of(".,") != std::string::npos)
    return;
  table.assume_unit(Dimension::kLength, "mm");
  table.assume_unit(Dimension::kSpeed, "mms");
}

std::optional<GnssFix::Quality> mavlink_quality(double code) {
  using enum GnssFix::Quality;
  if (code < 3) return std::nullopt;
  return code == 4 ? kDifferential : code == 5 ? kRtkFloat : code == 6 ? kRtkFixed : kSingle;
}

// Reads everything in a row but its time.
class FixColumns {
 public:
  FixColumns(Table& table, std::optional<GnssFrame> frame);

  bool geodetic() const { return position_.geodetic(); }
  std::optional<GnssFix> read() const;

 private:
  // A single column and what takes it to SI.
  struct Scalar {
    const Column* column = nullptr;
    double scale = 1;
  };

  Scalar choose(Quantity quantity, std::string_view role, std::string_view unit = "",
                int component = kScalar);
  void choose_uncertainty();
  void choose_velocity();
  std::optional<double> value(const Scalar& scalar) const;
  double accuracy(const Scalar& scalar) const { return std::max(value(scalar).value_or(0), 0.0); }
  Eigen::Matrix3d covariance(const AxisColumns& sigma, const Eigen::Matrix3d& level) const;
  std::optional<GnssFix::Quality> read_quality() const;
  void read_uncertainty(GnssFix& fix, const Eigen::Matrix3d& level) const;
  void read_velocity(GnssFix& fix, const Eigen::Matrix3d& level) const;

  Table& table_;
  PositionColumns position_;
  AxisColumns sigma_, velocity_, velocity_sigma_;
  std::array<const Column*, 9> covariance_ = {};
  Scalar horizontal_, vertical_, speed_, course_, climb_, speed_accuracy_;
  Scalar hdop_, fix_type_, gga_quality_, ros_status_;
};

FixColumns::FixColumns(Table& table, std::optional<GnssFrame> frame)
    : table_(table), position_(table, frame) {
  if (!position_.found()) {
    if (table.find_vector(Quantity::kGyro) || table.find_vector(Quantity::kAccel)) {
      table.file().fail("this holds IMU readings, not GNSS fixes; are --imu and --gnss swapped?");
    }
    table.fail_for_lack_of("the position (lat, lon, height or x, y, z)", "time,lat,lon,height");
  }
  choose_uncertainty();
  choose_velocity();
  hdop_ = choose(Quantity::kHdop, "hdop");
  fix_type_ = choose(Quantity::kFixType, "fix type");
  gga_quality_ = choose(Quantity::kGgaQuality, "quality");
  ros_status_ = choose(Quantity::kRosStatus, "status");
}

FixColumns::Scalar FixColumns::choose(Quantity quantity, std::string_view role,
                                      std::string_view unit, int component) {
  const Column* column = table_.find(quantity, component);
  if (column == nullptr) return {};
  table_.use(*column, role, unit);
  return {column, column->scale(unit == "deg" ? kDegree : 1)};
}

void FixColumns::choose_uncertainty() {
  sigma_ = choose_axes(table_, Quantity::kPositionSigma, position_.frame(), "s", "m");
  if (sigma_) return;
  for (int k = 0; k < 9; ++k) covariance_[k] = table_.find(Quantity::kPositionCovariance, k);
  if (covariance_[0] != nullptr) return table_.use(*covariance_[0], "covariance", "m2");
  horizontal_ = choose(Quantity::kHorizontalAccuracy, "horizontal accuracy", "m");
  vertical_ = choose(Quantity::kVerticalAccuracy, "vertical accuracy", "m");
}

void FixColumns::choose_velocity() {
  velocity_ = choose_axes(table_, Quantity::kVelocity, position_.frame(), "v", "m/s");
  // A course is from true north, which a local frame's y need not be.
  if (!velocity_ && geodetic() && table_.has(Quantity::kCourse) && table_.has(Quantity::kSpeed)) {
    speed_ = choose(Quantity::kSpeed, "speed", "m/s");
    course_ = choose(Quantity::kCourse, "course", "deg");
    climb_ = choose(Quantity::kVelocity, "down velocity", "m/s", kDown);
    climb_.scale *= -1;
    if (climb_.column == nullptr) climb_ = choose(Quantity::kVelocity, "vz", "m/s", kUp);
  }
  if (!velocity_ && speed_.column == nullptr) return;
  velocity_sigma_ = choose_axes(table_, Quantity::kVelocitySigma, position_.frame(), "sv", "m/s");
  if (!velocity_sigma_) speed_accuracy_ = choose(Quantity::kSpeedAccuracy, "speed accuracy", "m/s");
}

std::optional<double> FixColumns::value(const Scalar& scalar) const {
  const auto number = table_.optional_number(scalar.column);
  return number ? std::optional(*number * scalar.scale) : std::nullopt;
}

Eigen::Matrix3d FixColumns::covariance(const AxisColumns& sigma,
                                       const Eigen::Matrix3d& level) const {
  Eigen::Vector3d sigmas = sigma.read(table_);
  for (int k = 0; k < 3; ++k) {
    if (sigmas[k] < 0) table_.reject(*sigma.columns[k], "a sigma of zero or more");
    if (std::isnan(sigmas[k])) sigmas[k] = 0;
  }
  const Eigen::Matrix3d diagonal = sigmas.cwiseAbs2().asDiagonal();
  return sigma.earth_centred ? Eigen::Matrix3d(level * diagonal * level.transpose()) : diagonal;
}

std::optional<GnssFix::Quality> FixColumns::read_quality() const {
  using enum GnssFix::Quality;
  if (const auto code = value(fix_type_)) return mavlink_quality(*code);
  if (const auto code = value(gga_quality_)) {
    return gga_quality(static_cast<int>(std::clamp(*code, 0.0, 99.0)));
  }
  const auto status = value(ros_status_);
  if (status == -1) return std::nullopt;
  return status == 0 ? kSingle : status > 0 ? kDifferential : kUnknown;
}

void FixColumns::read_uncertainty(GnssFix& fix, const Eigen::Matrix3d& level) const {
  if (sigma_) {
    fix.position_covariance = covariance(sigma_, level);
  } else if (covariance_[0] != nullptr) {
    for (int k = 0; k < 9; ++k) {
      fix.position_covariance(k / 3, k % 3) = table_.optional_number(covariance_[k]).value_or(0);
    }
  } else {
    // Phones write -1 for a figure that they do not have.
    set_accuracy(fix, accuracy(horizontal_), accuracy(vertical_));
  }
  fix.hdop = accuracy(hdop_);
}

void FixColumns::read_velocity(GnssFix& fix, const Eigen::Matrix3d& level) const {
  Eigen::Vector3d velocity = Eigen::Vector3d::Constant(NAN);
  if (velocity_) {
    velocity = velocity_.read(table_);
    if (velocity_.earth_centred) velocity = level * velocity;
  } else if (const auto speed = value(speed_)) {
    auto course = value(course_);
    if (course == -kDegree) course.reset();
    set_ground_velocity(fix, *speed, course);
    if (fix.velocity) velocity.head<2>() = fix.velocity->head<2>();
    velocity.z() = value(climb_).value_or(NAN);
  }
  if (velocity.head<2>().hasNaN()) {
    if (velocity_) table_.file().tally("with no velocity", table_.line());
    return;
  }
  fix.velocity_covariance =
      velocity_sigma_ ? covariance(velocity_sigma_, level)
                      : std::pow(accuracy(speed_accuracy_), 2) * Eigen::Matrix3d::Identity();
  if (std::isnan(velocity.z())) {
    velocity.z() = 0;
    fix.velocity_covariance(2, 2) = std::numeric_limits<double>::infinity();
  }
  fix.velocity = velocity;
}

std::optional<GnssFix> FixColumns::read() const {
  const auto quality = read_quality();
  const auto position = quality ? position_.read() : std::nullopt;
  if (!position) return std::nullopt;
  GnssFix fix;
  fix.position = *position;
  fix.quality = *quality;
  const bool turned = position_.frame() == GnssFrame::kEarthCentred && !position->hasNaN();
  const Eigen::Matrix3d level = turned ? level_from_ecef(*position) : Eigen::Matrix3d::Identity();
  read_uncertainty(fix, level);
  read_velocity(fix, level);
  if (position->hasNaN()) {
    drop_height(fix);
    table_.file().tally(kNoHeight, table_.line());
  }
  return fix;
}

}  // namespace

GnssLog read_gnss_table(InputFile& file, const GnssReadOptions& options) {
  Table table(file, options.table, "gnss", RowFilter(decoded_head(file), Sensor::kGnss));
  if (!table.is_named()) name_kf_gins_fixes(table);
  name_ardupilot_fixes(table);
  assume_ublox_units(table);
  const FixColumns columns(table, options.frame);
  TimeColumns time(table, kLongestGnssStep);
  if (!time.found()) table.fail_for_lack_of("the time", "time=NAME");
  const InstanceFilter instance(table);
  // A logger that writes both sensors to one table leaves the fix out, or repeats it, in most rows.
  const bool beside_imu = table.has(Quantity::kGyro) || table.has(Quantity::kAccel);

  GnssLog log;
  log.geodetic = columns.geodetic();
  table.for_each_row([&] {
    if (!instance.accepts_row()) return;
    auto fix = columns.read();
    if (!fix) return file.tally(kNoFix, table.line());
    if (beside_imu && !log.fixes.empty() && fix->position == log.fixes.back().position) {
      return file.tally("skipped, as a repeat of the last fix", table.line());
    }
    fix->time = time.read();
    log.fixes.push_back(*fix);
  });
  log.clock = time.finish(log.fixes);
  return log;
}

}  // namespace certinav
