// The reading options, for logs whose format has no columns to name.

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/aid_units.h"
#include "io/ascii.h"
#include "io/read_logs.h"
#include "sensors/constants.h"
#include "sensors/increments.h"

namespace certinav {
namespace {

// The matrix that does what a map such as "gx=gy,gy=-gx" says to up to six values of a record.
Eigen::Matrix<double, 6, 6> rearrangement(std::string_view map, std::string_view names,
                                          std::string_view flag) {
  const std::vector<std::string_view> known = split_words(names);
  const auto place = [&](std::string_view name) {
    const auto found = std::ranges::find(known, trim(name));
    if (found != known.end()) return found - known.begin();
    throw InputError(fmt::format(
        "{}: this input is no table, so a map can only negate or exchange these: {}", flag, names));
  };
  Eigen::Matrix<double, 6, 6> matrix = Eigen::Matrix<double, 6, 6>::Identity();
  for (const std::string_view entry : split_words(map, ",")) {
    const std::size_t equals = entry.find('=');
    const std::string_view source =
        equals == std::string_view::npos ? "" : trim(entry.substr(equals + 1));
    const bool negated = source.starts_with('-');
    auto row = matrix.row(place(entry.substr(0, equals)));
    row.setZero();
    row[place(source.substr(negated ? 1 : 0))] = negated ? -1 : 1;
  }
  return matrix;
}

void refuse_time_unit(const TableOptions& options, std::string_view source, std::string_view flag) {
  if (!options.time_unit) return;
  throw InputError(fmt::format("{}: {} is only for tables; this format has its own", source, flag));
}

}  // namespace

void apply_options(ImuLog& log, const ImuReadOptions& options) {
  refuse_time_unit(options.table, log.source, "--imu-time-unit");
  if (!options.accel_file.empty()) {
    throw InputError(fmt::format("{}: --accel is only for a pair of tables", log.source));
  }
  auto change = rearrangement(options.table.columns, "gx gy gz ax ay az", "--imu-columns");
  if (options.gyro_unit == GyroUnit::kDegreesPerSecond) change.topRows<3>() *= kDegree;
  if (options.accel_unit == AccelUnit::kStandardGravity) change.bottomRows<3>() *= kStandardGravity;
  double row = 0;
  for (ImuSample& sample : log.samples) {
    Eigen::Matrix<double, 6, 1> values;
    values << sample.gyro, sample.accel;
    sample.gyro = change.topRows<3>() * values;
    sample.accel = change.bottomRows<3>() * values;
    if (options.rate) sample.time = log.samples.front().time + row++ / *options.rate;
  }
  if (options.increments) increments_to_rates(log);
  log.clock.scale = options.table.time_scale.value_or(log.clock.scale);
  log.gyro_unit_given = options.gyro_unit.has_value();
  log.accel_unit_given = options.accel_unit.has_value();
}

void apply_options(GnssLog& log, const GnssReadOptions& options) {
  refuse_time_unit(options.table, log.source, "--gnss-time-unit");
  if (options.frame) {
    throw InputError(
        fmt::format("{}: --gnss-frame is only for tables; this format has its own", log.source));
  }
  log.clock.scale = options.table.time_scale.value_or(log.clock.scale);
  const auto change =
      rearrangement(options.table.columns,
                    log.geodetic ? "lat lon height vx vy vz" : "x y z vx vy vz", "--gnss-columns");
  for (GnssFix& fix : log.fixes) {
    fix.position = change.topLeftCorner<3, 3>() * fix.position;
    if (fix.velocity) fix.velocity = change.bottomRightCorner<3, 3>() * *fix.velocity;
  }
}

void apply_options(AidLog& log, const AidReadOptions& options, Sensor aid) {
  const std::string flag = fmt::format("--{}-", option_name(aid));
  refuse_time_unit(options.table, log.source, flag + "time-unit");
  log.clock.scale = options.table.time_scale.value_or(log.clock.scale);
  const double sign =
      rearrangement(options.table.columns, reading_name(aid), flag + "columns")(0, 0);
  for (AidSample& sample : log.samples) sample.value *= sign;
  auto unit = given_aid_unit(aid, options);
  if (!unit && options.wheel_radius) unit = find_aid_unit(aid, "rad/s");
  if (!unit) return;
  try {
    if (log.unit_given)
      throw InputError(fmt::format("its unit is known, so {}unit does not apply", flag));
    convert_aid(log.samples, *unit, options);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", log.source, error.what()));
  }
  log.unit_given = true;
}

}  // namespace certinav
