// IMU tables: certinav's own, EuRoC, KITTI, ArduPilot, PX4, Xsens, phone apps and KF-GINS.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/ascii.h"
#include "io/formats/formats.h"
#include "io/merge_sensors.h"
#include "io/message_logs/message_log.h"
#include "io/read_logs.h"
#include "io/table/instance_filter.h"
#include "io/table/time_columns.h"
#include "io/vendors/vendors.h"
#include "sensors/constants.h"
#include "sensors/increments.h"

namespace certinav {
namespace {

constexpr double kLongestImuStep = 0.6;  // s
constexpr std::string_view kImuMapExample = "time,gx,gy,gz,ax,ay,az";

// The three columns of one sensor.
struct SensorColumns {
  ColumnTriple columns = {};
  bool increments = false;
  Eigen::Vector3d scale = Eigen::Vector3d::Ones();
};

double median_norm(const Table& table, std::size_t first) {
  const std::array columns = {table.preview(first), table.preview(first + 1),
                              table.preview(first + 2)};
  return median(survey(columns[2].size(), [&](std::size_t k) {
    return std::hypot(columns[0][k], columns[1][k], columns[2][k]);
  }));
}

bool is_about_gravity(double size) { return std::abs(size / kStandardGravity - 1) < 0.25; }

// With no header, only a layout that the values themselves prove is taken.
void name_headerless(Table& table, const ImuReadOptions& options, Sensor part) {
  const std::size_t width = table.head().width;
  if (part != Sensor::kImu && width == 4) {
    table.name_columns("time,x,y,z");
    table.file().warn("there is no header; the columns are taken as time, x, y, z");
    return;
  }
  if (part != Sensor::kImu || width < 7) return;
  const std::vector<double> times = table.preview(0);
  if (times.size() < 2) return;
  const double step =
      median(survey(times.size() - 1, [&](auto k) { return times[k + 1] - times[k]; }));
  if (options.increments || (step < 0.06 && is_about_gravity(median_norm(table, 4) / step))) {
    table.name_columns("time,dtheta_x,dtheta_y,dtheta_z,dv_x,dv_y,dv_z");
    table.file().layout.format = "KF-GINS increments";
    table.file().warn(
        "there is no header; it is read as KF-GINS writes it: time, then angle and velocity "
        "increments");
  } else if (is_about_gravity(median_norm(table, 1))) {
    table.fail_for_lack_of("the gyro", "time,ax,ay,az,gx,gy,gz");
  }
}

[[noreturn]] void fail_for_missing_sensor(const Table& table, bool gyro, Sensor part) {
  using enum Quantity;
  const InputFile& file = table.file();
  const bool has_other = table.find_vector(gyro ? kAccel : kGyro).has_value();
  if (!gyro && table.has(kFreeAccel)) {
    file.fail("its accelerations have gravity removed; export the total acceleration instead");
  }
  if (!has_other && table.has(kLatitude)) {
    file.fail("this holds GNSS fixes, not IMU readings; are --imu and --gnss swapped?");
  }
  if (!has_other && part == Sensor::kImu && table.find_vector(kPosition)) {
    file.fail(
        "this has x, y and z, but no gyro and accelerometer. If it holds GNSS fixes, --imu and "
        "--gnss are swapped. If it holds one sensor, give the gyro's file as --imu and the "
        "accelerometer's as --accel");
  }
  const Quantity wanted = gyro ? kGyro : kAccel;
  std::string missing;
  for (const int axis : {kX, kY, kZ}) {
    if (table.find(wanted, axis) != nullptr) continue;
    missing += fmt::format("{}{}{}", missing.empty() ? "" : ", ", gyro ? 'g' : 'a', "xyz"[axis]);
  }
  const bool wholly = has_other && missing.size() > 6;
  table.fail_for_lack_of(
      fmt::format(
          "the {} ({}{})", gyro ? "gyro" : "accelerometer", missing,
          wholly ? "; with two files, give the gyro's as --imu and the other as --accel" : ""),
      kImuMapExample);
}

std::optional<SensorColumns> find_sensor(const Table& table, bool gyro, Sensor part) {
  using enum Quantity;
  const auto rates = table.find_vector(gyro ? kGyro : kAccel);
  const auto increments = table.find_vector(gyro ? kAngleIncrement : kVelocityIncrement);
  if (increments && (!rates || (*increments)[0]->mapped)) return {{*increments, true}};
  if (rates) return {{*rates}};
  if (const auto turn = gyro ? table.find_vector(kQuaternionIncrement) : std::nullopt) {
    return {{*turn, true}};
  }
  if (part == Sensor::kImu) return std::nullopt;
  if (const auto bare = table.find_vector(kPosition)) return {{*bare}};
  // One list of names serves both files.
  const auto other = table.find_vector(gyro ? kAccel : kGyro);
  if (other && is_list_of_names(table.options().columns)) return {{*other}};
  return std::nullopt;
}

std::optional<Unit> given_unit(const ImuReadOptions& options, bool gyro) {
  if (gyro && options.gyro_unit) {
    return find_unit(Dimension::kTurnRate,
                     options.gyro_unit == GyroUnit::kDegreesPerSecond ? "dps" : "rps");
  }
  if (!gyro && options.accel_unit) {
    return find_unit(Dimension::kAcceleration,
                     options.accel_unit == AccelUnit::kStandardGravity ? "g" : "ms2");
  }
  return std::nullopt;
}

SensorColumns choose_sensor(Table& table, const ImuReadOptions& options, bool gyro, Sensor part) {
  auto sensor = find_sensor(table, gyro, part);
  if (!sensor) fail_for_missing_sensor(table, gyro, part);
  sensor->increments = sensor->increments || options.increments;
  const std::string_view si =
      sensor->increments ? (gyro ? "rad" : "m/s") : (gyro ? "rad/s" : "m/s2");
  const auto given = given_unit(options, gyro);
  for (int axis = 0; axis < 3; ++axis) {
    Column column = *sensor->columns[axis];
    if (given) column.meaning.unit = given;
    sensor->scale[axis] = column.scale();
    table.use(column, fmt::format("{}{}", gyro ? 'g' : 'a', "xyz"[axis]), si);
  }
  return *sensor;
}

// A logger leaves a sensor's cells empty in a row that has none of its readings. Xsens writes NaN.
bool is_absent(const Table& table, const SensorColumns& sensor, bool nan_is_absent) {
  return std::ranges::all_of(sensor.columns, [&](const Column* column) {
    return nan_is_absent ? is_missing(table.cell(*column)) : table.cell(*column).empty();
  });
}

Eigen::Vector3d read_sensor(const Table& table, const SensorColumns& sensor) {
  const auto& [x, y, z] = sensor.columns;
  Eigen::Vector3d value(table.number(*x), table.number(*y), table.number(*z));
  if (x->meaning.quantity == Quantity::kQuaternionIncrement) {
    const double sine = std::min(value.norm(), 1.0);
    if (sine > 0) value *= 2 * std::asin(sine) / sine;
  }
  return value.cwiseProduct(sensor.scale);
}

// Xsens states the rate in a comment, such as "// Sample rate: 50.0Hz".
std::optional<double> rate_in_preamble(const Table& table) {
  const std::string text = table.preamble();
  for (const std::string_view line : split_words(text, "\n")) {
    const std::size_t label = line.find("rate:");
    const std::size_t unit = line.find("hz", label);
    if (unit == std::string_view::npos) continue;
    const auto rate = parse_number(line.substr(label + 5, unit - label - 5));
    if (rate && *rate >= 1) return rate;
  }
  return std::nullopt;
}

TimeColumns choose_time(Table& table, const ImuReadOptions& options) {
  TimeColumns time(table, kLongestImuStep);
  const auto rate = options.rate || time.found() ? options.rate : rate_in_preamble(table);
  if (rate) time.use_rate(*rate);
  if (!time.found()) {
    throw MissingTimes(fmt::format(
        "{}: found no column with times; give the sample rate as --imu-rate HZ, or name one with "
        "--imu-columns time=NAME. The columns are {}",
        table.file().name(), list_names(table.columns())));
  }
  return time;
}

// The entries of a column map that concern one file of two.
TableOptions options_for(TableOptions options, Sensor part) {
  if (part == Sensor::kImu || is_list_of_names(options.columns)) return options;
  const Quantity other = part == Sensor::kGyro ? Quantity::kAccel : Quantity::kGyro;
  std::string kept;
  for (const std::string_view entry : split_words(options.columns, ",")) {
    if (understand_name(entry.substr(0, entry.find('='))).quantity == other) continue;
    kept.append(kept.empty() ? "" : ",").append(entry);
  }
  options.columns = kept;
  return options;
}

}  // namespace

ImuLog read_imu_table(InputFile& file, const ImuReadOptions& options, Sensor part) {
  Table table(file, options_for(options.table, part), part, apply_clock_conventions);
  if (!table.is_named()) name_headerless(table, options, part);
  std::optional<SensorColumns> gyro;
  std::optional<SensorColumns> accel;
  if (part != Sensor::kAccel) gyro = choose_sensor(table, options, true, part);
  if (part != Sensor::kGyro) accel = choose_sensor(table, options, false, part);
  TimeColumns time = choose_time(table, options);
  InstanceFilter instance(table);
  const bool xsens = table.has(Quantity::kCounter) || table.has(Quantity::kTicks);

  ImuLog log;
  log.samples.reserve(table.expected_rows());
  const bool turns_expected = is_message_log(file);
  bool take_turns = false;
  table.for_each_row([&] {
    if (!instance.accepts_row()) return;
    const bool has_gyro = gyro && !is_absent(table, *gyro, xsens);
    const bool has_accel = accel && !is_absent(table, *accel, xsens);
    if (!has_gyro && !has_accel) return file.tally("skipped, with no readings", table.line());
    const Eigen::Vector3d none = Eigen::Vector3d::Constant(part == Sensor::kImu ? NAN : 0);
    ImuSample sample = {0, has_gyro ? read_sensor(table, *gyro) : none,
                        has_accel ? read_sensor(table, *accel) : none};
    sample.time = time.read();
    log.samples.push_back(sample);
    if (part != Sensor::kImu || has_gyro == has_accel) return;
    take_turns = true;
    if (turns_expected) return;
    file.tally("with one sensor only; the accelerometer is interpolated to the gyro", table.line());
  });
  log.clock = time.finish(log.samples);
  if (take_turns) {
    file.tally(kLacksOneSensor, 0, merge_turns(log.samples));
    if (log.samples.empty()) file.fail("the gyro's and the accelerometer's readings never overlap");
  }
  const bool gyro_increments = gyro && gyro->increments;
  const bool accel_increments = accel && accel->increments;
  if (gyro_increments || accel_increments) {
    increments_to_rates(log, gyro_increments, accel_increments);
  }
  return log;
}

}  // namespace certinav
