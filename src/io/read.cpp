#include "certinav/io/read.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "io/formats/formats.h"
#include "io/merge_sensors.h"
#include "io/read_logs.h"
#include "io/recognise.h"
#include "io/text.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

void require_table(const InputFile& file, std::string_view complaint) {
  if (recognise(file) != Format::kTable)
    file.fail(fmt::format("this holds GNSS fixes, {}", complaint));
}

// RTKLIB's backward solutions, and some exports, have the newest row first.
template <typename Record>
void put_oldest_first(std::vector<Record>& records, InputFile& file) {
  if (usual_step(records) >= 0) return;
  std::ranges::reverse(records);
  file.warn("the rows run backwards in time, and are reversed");
}

[[noreturn]] void fail_as_empty(const InputFile& file, std::string_view records) {
  std::string message = fmt::format("there are no usable {}", records);
  for (const std::string& warning : file.warnings()) {
    message += ";" + warning.substr(file.name().size() + 1);
  }
  file.fail(message);
}

template <typename Log>
void take_record(Log& log, InputFile& file) {
  log.source = file.name();
  log.warnings = file.warnings();
  log.layout = std::move(file.layout);
}

ImuLog read_imu_part(InputFile& file, const ImuReadOptions& options, Sensor part) {
  require_table(file, "not IMU readings; are --imu and --gnss swapped?");
  ImuLog log = read_imu_table(file, options, part);
  if (log.samples.empty()) fail_as_empty(file, "samples");
  put_oldest_first(log.samples, file);
  for (const ImuSample& sample : log.samples) {
    if (std::isfinite(sample.time + sample.gyro.sum() + sample.accel.sum())) continue;
    file.fail(fmt::format("the sample at time {} is too large for a number", sample.time));
  }
  take_record(log, file);
  return log;
}

void add_accel_file(ImuLog& log, const ImuReadOptions& options, int threads) {
  InputFile file(options.accel_file);
  file.threads = threads;
  ImuLog accel = read_imu_part(file, options, Sensor::kAccel);
  const auto shift = static_cast<double>(accel.clock.epoch - log.clock.epoch);
  for (ImuSample& sample : accel.samples) sample.time += shift;
  const std::size_t removed = merge_sensors(log.samples, std::move(accel.samples));
  if (log.samples.empty())
    file.fail(fmt::format("its times do not overlap those of {}", log.source));
  log.warnings.insert(log.warnings.end(), accel.warnings.begin(), accel.warnings.end());
  if (removed > 0) {
    log.warnings.push_back(fmt::format("{}: left out {} of its samples, which {} does not cover",
                                       log.source, removed, accel.source));
  }
  for (FileLayout::Column& column : accel.layout.columns) {
    if (column.role.starts_with('a')) log.layout.columns.push_back(std::move(column));
  }
  log.layout.notes.push_back(
      fmt::format("the accelerometer is interpolated from {}", accel.source));
}

GnssLog read_gnss_as(Format format, InputFile& file, const GnssReadOptions& options) {
  switch (format) {
    case Format::kRtklib:
      return read_rtklib(file, options.table.skip_bad_rows);
    case Format::kNmea:
      return read_nmea(file);
    case Format::kUbx:
      return read_ubx(file);
    case Format::kGpx:
      return read_gpx(file);
    case Format::kTable:
      break;
  }
  return read_gnss_table(file, options);
}

}  // namespace

ImuLog read_imu(InputFile& file, const ImuReadOptions& options) {
  if (options.rate && !(*options.rate > 0 && std::isfinite(*options.rate))) {
    throw InputError(fmt::format("--imu-rate is {}, but must be positive", *options.rate));
  }
  const bool split = !options.accel_file.empty();
  ImuLog log = read_imu_part(file, options, split ? Sensor::kGyro : Sensor::kImu);
  if (split) add_accel_file(log, options, file.threads);
  log.gyro_unit_given = options.gyro_unit.has_value();
  log.accel_unit_given = options.accel_unit.has_value();
  return log;
}

GnssLog read_gnss(InputFile& file, const GnssReadOptions& options) {
  const Format format = recognise(file);
  GnssLog log = read_gnss_as(format, file, options);
  if (log.fixes.empty()) fail_as_empty(file, "fixes");
  put_oldest_first(log.fixes, file);
  for (const GnssFix& fix : log.fixes) {
    const double speed = fix.velocity ? fix.velocity->sum() : 0;
    const bool bad_sigma = fix.position_covariance.hasNaN() || fix.velocity_covariance.hasNaN();
    if (std::isfinite(fix.position.sum() + speed) && !bad_sigma) continue;
    file.fail(fmt::format("the fix at time {} is too large for a number", fix.time));
  }
  take_record(log, file);
  if (format != Format::kTable) apply_options(log, options);
  return log;
}

ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options) {
  return read_imu(path, options, 1);
}

ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options, int threads) {
  InputFile file(path);
  file.threads = threads;
  ImuReadOptions both = options;
  if (both.accel_file.empty() && RowFilter(decoded_head(file), Sensor::kImu).has_sensors_apart()) {
    both.accel_file = path;
  }
  return read_imu(file, both);
}

GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options) {
  return read_gnss(path, options, 1);
}

GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options, int threads) {
  InputFile file(path);
  file.threads = threads;
  return read_gnss(file, options);
}

Trajectory read_trajectory(const std::filesystem::path& path) {
  InputFile file(path);
  require_table(file,
                "with no attitude; a trajectory is certinav's CSV, TUM or EuRoC ground truth");
  return read_trajectory_table(file);
}

ImuNoise read_noise(const std::filesystem::path& path) {
  InputFile file(path);
  return read_noise_yaml(file);
}

std::vector<double> read_times(const std::filesystem::path& path, const Clock& clock) {
  InputFile file(path);
  require_table(file, "not a list of times");
  return read_time_list(file, clock);
}

}  // namespace certinav
