// Tables of fixes, whoever wrote them.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "io/formats/fix_columns.h"
#include "io/formats/fixes.h"
#include "io/formats/formats.h"
#include "io/table/instance_filter.h"
#include "io/table/time_columns.h"
#include "io/vendors/vendors.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

// A step of 50 may be seconds or milliseconds, which only a comparison with the IMU log can tell.
constexpr double kLongestGnssStep = 90;  // s

// Whether a column holds an angle that moves as slowly as a vehicle's latitude or longitude.
bool holds_coordinate(const std::vector<double>& values, double limit) {
  constexpr double kLargestStep = 2e-3;  // degrees: 200 m, which only an outage exceeds
  if (values.empty() || std::abs(values.front()) > limit) return false;
  const auto step = [&](std::size_t k) { return std::abs(values[k + 1] - values[k]); };
  return quantile(survey(values.size() - 1, step), 0.9) <= kLargestStep;
}

void name_kf_gins_fixes(Table& table) {
  const std::size_t width = table.head().width;
  if (width != 7 && width != 13) return;
  const std::vector<double> latitudes = table.preview(1), longitudes = table.preview(2);
  if (!holds_coordinate(latitudes, 90) || !holds_coordinate(longitudes, 360)) return;
  // Both near zero is the open sea, and more likely the origin of a local frame.
  if (std::max(std::abs(latitudes.front()), std::abs(longitudes.front())) <= 0.5) return;
  table.name_columns(width == 7 ? "time,lat,lon,height,sn,se,sd"
                                : "time,lat,lon,height,vn,ve,vd,sn,se,sd,svn,sve,svd");
  table.file().layout.format = "KF-GINS fixes";
  table.file().warn(fmt::format(
      "there is no header; it is read as KF-GINS writes it: time, latitude, longitude, height, "
      "then {}sigmas to the north, east and down",
      width == 7 ? "" : "velocity and "));
}

// A fix as its row has it. Which height and which receiver serve is known only after the last row.
struct FixRow {
  GnssFix fix;  // with a height of NaN if it has none
  double sea_level = NAN;
  FixStatus status;
  std::size_t line = 0;
};

// Reads everything in a row but its time.
class FixColumns {
 public:
  FixColumns(Table& table, std::optional<GnssFrame> frame, StatusReader vendor_status);

  bool geodetic() const { return position_.geodetic(); }
  std::optional<FixRow> read() const;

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
  std::optional<FixStatus> read_status() const;
  void read_uncertainty(GnssFix& fix, const Eigen::Matrix3d& level) const;
  void read_velocity(GnssFix& fix, const FixStatus& status, const Eigen::Matrix3d& level) const;

  Table& table_;
  StatusReader vendor_status_;
  PositionColumns position_;
  AxisColumns sigma_, velocity_, velocity_sigma_;
  std::array<const Column*, 9> covariance_ = {};
  Scalar horizontal_, vertical_, speed_, course_, climb_, speed_accuracy_;
  Scalar hdop_, fix_type_, gga_quality_, ros_status_;
};

FixColumns::FixColumns(Table& table, std::optional<GnssFrame> frame, StatusReader vendor_status)
    : table_(table), vendor_status_(std::move(vendor_status)), position_(table, frame) {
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

std::optional<FixStatus> FixColumns::read_status() const {
  using enum GnssFix::Quality;
  const auto fix_type = value(fix_type_);
  const auto status = vendor_status_ ? vendor_status_(fix_type) : mavlink_status(fix_type);
  if (!status || status->quality != kUnknown) return status;
  FixStatus completed = *status;
  if (const auto code = value(gga_quality_)) {
    const auto quality = gga_quality(static_cast<int>(std::clamp(*code, 0.0, 99.0)));
    if (!quality) return std::nullopt;
    completed.quality = *quality;
  } else if (const auto ros = value(ros_status_)) {
    if (*ros == -1) return std::nullopt;
    completed.quality = *ros == 0 ? kSingle : *ros > 0 ? kDifferential : kUnknown;
  }
  return completed;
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

void FixColumns::read_velocity(GnssFix& fix, const FixStatus& status,
                               const Eigen::Matrix3d& level) const {
  if (!velocity_ && speed_.column == nullptr) return;
  if (!status.has_velocity) return table_.file().tally("with no velocity", table_.line());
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
    table_.file().tally("with no velocity", table_.line());
    return;
  }
  fix.velocity_covariance =
      velocity_sigma_ ? covariance(velocity_sigma_, level)
                      : std::pow(accuracy(speed_accuracy_), 2) * Eigen::Matrix3d::Identity();
  if (std::isnan(velocity.z()) || !status.has_climb) {
    velocity.z() = 0;
    fix.velocity_covariance(2, 2) = std::numeric_limits<double>::infinity();
  }
  fix.velocity = velocity;
}

std::optional<FixRow> FixColumns::read() const {
  const auto status = read_status();
  const auto position = status ? position_.read() : std::nullopt;
  if (!status || !position) return std::nullopt;
  FixRow row = {{}, position_.read_sea_level(), *status, table_.line()};
  GnssFix& fix = row.fix;
  fix.position = *position;
  fix.quality = status->quality;
  const bool turned = position_.frame() == GnssFrame::kEarthCentred && !position->hasNaN();
  const Eigen::Matrix3d level = turned ? level_from_ecef(*position) : Eigen::Matrix3d::Identity();
  read_uncertainty(fix, level);
  read_velocity(fix, *status, level);
  fix.hdop = std::max(status->hdop.value_or(fix.hdop), 0.0);
  if (!status->has_height) fix.position.z() = row.sea_level = NAN;
  return row;
}

// Receivers have antennas in different places, so one serves for the whole log: that by which the
// autopilot steered longest, or else the first that has a fix.
std::vector<FixRow> choose_receiver(std::map<double, std::vector<FixRow>> receivers,
                                    InputFile& file) {
  if (receivers.empty()) return {};
  const auto chosen = std::ranges::max_element(receivers, {}, [](const auto& receiver) {
    return std::ranges::count_if(receiver.second,
                                 [](const FixRow& row) { return row.status.in_use; });
  });
  if (chosen->first != 0) {
    file.layout.notes.push_back(fmt::format("the fixes are those of receiver {}", chosen->first));
  }
  for (const auto& [number, rows] : receivers) {
    if (number != chosen->first) file.tally(kSecondSensor, rows.front().line, rows.size());
  }
  return std::move(chosen->second);
}

// Drivers that have no ellipsoidal height leave it empty or zero.
void fall_back_on_sea_level(std::vector<FixRow>& rows, InputFile& file) {
  const auto is_filled = [](double height) { return std::abs(height) > 0; };
  if (std::ranges::any_of(rows, is_filled,
                          [](const FixRow& row) { return row.fix.position.z(); }) ||
      std::ranges::none_of(rows, is_filled, &FixRow::sea_level)) {
    return;
  }
  for (FixRow& row : rows) row.fix.position.z() = row.sea_level;
  file.warn(kSeaLevelHeights);
}

std::vector<GnssFix> completed_fixes(std::vector<FixRow> rows, InputFile& file) {
  fall_back_on_sea_level(rows, file);
  std::vector<GnssFix> fixes;
  fixes.reserve(rows.size());
  for (FixRow& row : rows) {
    if (row.status.fused) file.tally(kFused, row.line);
    if (row.fix.position.hasNaN()) {
      drop_height(row.fix);
      file.tally(kNoHeight, row.line);
    }
    fixes.push_back(row.fix);
  }
  return fixes;
}

}  // namespace

GnssLog read_gnss_table(InputFile& file, const GnssReadOptions& options) {
  StatusReader vendor_status;
  Table table(file, options.table, Sensor::kGnss,
              [&](Table& named) { vendor_status = apply_fix_conventions(named); });
  if (!table.is_named()) name_kf_gins_fixes(table);
  const FixColumns columns(table, options.frame, vendor_status);
  TimeColumns time(table, kLongestGnssStep);
  if (!time.found()) table.fail_for_lack_of("the time", "time=NAME");
  const Column* instance = find_instance_column(table);
  // A logger that writes both sensors to one table leaves the fix out, or repeats it, in most rows.
  const bool beside_imu = table.has(Quantity::kGyro) || table.has(Quantity::kAccel);

  std::map<double, std::vector<FixRow>> receivers;
  table.for_each_row([&] {
    auto row = columns.read();
    if (!row) return file.tally(kNoFix, table.line());
    const double receiver = instance == nullptr ? 0 : table.number(*instance);
    const auto earlier = receivers.find(receiver);
    if (beside_imu && earlier != receivers.end() &&
        row->fix.position == earlier->second.back().fix.position) {
      return file.tally("skipped, as a repeat of the last fix", table.line());
    }
    row->fix.time = time.read();
    receivers[receiver].push_back(*row);
  });
  GnssLog log;
  log.geodetic = columns.geodetic();
  log.fixes = completed_fixes(choose_receiver(std::move(receivers), file), file);
  log.clock = time.finish(log.fixes);
  return log;
}

}  // namespace certinav
