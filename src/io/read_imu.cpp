// Reading an IMU, whose two sensors may be in one file, in two, or in a bundle.

#include <fmt/core.h>

#include <cmath>

#include "io/containers/members.h"
#include "io/formats/formats.h"
#include "io/merge_sensors.h"
#include "io/read_logs.h"
#include "io/read_records.h"
#include "io/receivers/receivers.h"
#include "io/recognise.h"
#include "io/vendors/sensor_logger.h"

namespace certinav {
namespace {

ImuLog read_imu_part(InputFile& file, const ImuReadOptions& options, Sensor part) {
  const Format format = recognise(file, part);
  if (format != Format::kTable && format != Format::kUbx) {
    file.fail("this holds GNSS fixes, not IMU readings; are --imu and --gnss swapped?");
  }
  ImuLog log = format == Format::kUbx ? read_ubx_imu(file) : read_imu_table(file, options, part);
  settle_records(log.samples, file, "samples");
  for (const ImuSample& sample : log.samples) {
    if (std::isfinite(sample.time + sample.gyro.sum() + sample.accel.sum())) continue;
    file.fail(fmt::format("the sample at time {} is too large for a number", sample.time));
  }
  if (options.rate) file.layout.boot_time.reset();  // the rows are no longer on that clock
  take_record(log, file);
  if (format == Format::kUbx) apply_options(log, options);
  return log;
}

// Adds to each sample's accelerometer what `file` reads at its stamp.
void add_accel_file(ImuLog& log, InputFile file, const ImuReadOptions& options, int threads) {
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

ImuLog read_imu_file(InputFile& file, const ImuReadOptions& options) {
  const bool split = !options.accel_file.empty();
  ImuLog log = read_imu_part(file, options, split ? Sensor::kGyro : Sensor::kImu);
  if (split)
    add_accel_file(log, open_log(options.accel_file, Sensor::kAccel), options, file.threads);
  return log;
}

ImuLog read_imu_bundle(const Bundle& bundle, const ImuReadOptions& options, int threads) {
  const auto gyro =
      own_member(bundle, Sensor::kImu) ? std::nullopt : own_member(bundle, Sensor::kGyro);
  InputFile file = gyro ? bundle.open(*gyro) : open_member_for(bundle, Sensor::kImu);
  file.threads = threads;
  const auto accel =
      gyro && options.accel_file.empty() ? own_member(bundle, Sensor::kAccel) : std::nullopt;
  if (!accel) return read_imu_file(file, options);

  const AccelConvention convention = sensor_logger_convention(bundle, *accel);
  ImuLog log = read_imu_part(file, options, Sensor::kGyro);
  add_accel_file(log, bundle.open(*accel), options, threads);
  if (convention.gravity_member)
    add_accel_file(log, bundle.open(*convention.gravity_member), options, threads);
  if (convention.scale == 1) return log;
  // A unit that the user gave has been applied already.
  const double scale = options.accel_unit ? std::copysign(1.0, convention.scale) : convention.scale;
  for (ImuSample& sample : log.samples) sample.accel *= scale;
  log.layout.notes.push_back(fmt::format("iOS's accelerations are multiplied by {}", scale));
  return log;
}

ImuLog with_checked_options(const ImuReadOptions& options, const std::function<ImuLog()>& read) {
  if (options.rate && !(*options.rate > 0 && std::isfinite(*options.rate))) {
    throw InputError(fmt::format("--imu-rate is {}, but must be positive", *options.rate));
  }
  ImuLog log = read();
  log.layout.time_unit_given = options.table.time_unit.has_value();
  log.gyro_unit_given = options.gyro_unit.has_value();
  log.accel_unit_given = options.accel_unit.has_value();
  return log;
}

}  // namespace

ImuLog read_imu(InputFile& file, const ImuReadOptions& options) {
  return with_checked_options(options, [&] {
    return is_zip(file) ? read_imu_bundle(zip_bundle(file), options, file.threads)
                        : read_imu_file(file, options);
  });
}

ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options, int threads) {
  if (is_folder(path)) {
    return with_checked_options(
        options, [&] { return read_imu_bundle(folder_bundle(path), options, threads); });
  }
  InputFile file = open_file(path);
  file.threads = threads;
  return read_imu(file, options);
}

ImuLog read_imu(const std::filesystem::path& path, const ImuReadOptions& options) {
  return read_imu(path, options, 1);
}

}  // namespace certinav
