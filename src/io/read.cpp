#include "certinav/io/read.h"

#include <fmt/core.h>

#include <cmath>

#include "io/containers/members.h"
#include "io/formats/fixes.h"
#include "io/formats/formats.h"
#include "io/message_logs/message_log.h"
#include "io/read_logs.h"
#include "io/read_records.h"
#include "io/receivers/receivers.h"
#include "io/recognise.h"

namespace certinav {
namespace {

// Reads a file that is no log with `read`. `complaint` ends the refusal of one that holds fixes.
auto read_other_table(const std::filesystem::path& path, std::string_view complaint,
                      std::vector<std::string>& warnings, auto read) {
  InputFile file = open_file(path);
  if (recognise(file, Sensor::kGnss) != Format::kTable || is_message_log(file)) {
    file.fail(fmt::format("this holds GNSS fixes, {}", complaint));
  }
  auto content = read(file);
  std::ranges::copy(file.warnings(), std::back_inserter(warnings));
  return content;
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

GnssLog read_gnss_file(InputFile& file, const GnssReadOptions& options) {
  const Format format = recognise(file, Sensor::kGnss);
  GnssLog log = read_gnss_as(format, file, options);
  settle_records(log.fixes, file, "fixes");
  for (const GnssFix& fix : log.fixes) {
    const double speed = fix.velocity ? fix.velocity->sum() : 0;
    const bool bad_sigma = fix.position_covariance.hasNaN() || fix.velocity_covariance.hasNaN();
    if (std::isfinite(fix.position.sum() + speed) && !bad_sigma) continue;
    file.fail(fmt::format("the fix at time {} is too large for a number", fix.time));
  }
  file.tally("with a speed of zero while the track moves, which is taken as no velocity", 0,
             drop_false_standstills(log));
  take_record(log, file);
  log.layout.time_unit_given = options.table.time_unit.has_value();
  if (format != Format::kTable) apply_options(log, options);
  return log;
}

AidLog read_aid_as(Format format, InputFile& file, const AidReadOptions& options, Sensor aid) {
  if (format == Format::kTable) return read_aid_table(file, options, aid);
  if (format == Format::kNmea && aid == Sensor::kHeading) return read_nmea_headings(file);
  if (format == Format::kUbx && aid == Sensor::kHeading) return read_ubx_headings(file);
  if (format == Format::kUbx && aid == Sensor::kWheel) return read_ubx_speeds(file);
  file.fail(fmt::format("this holds GNSS fixes, not {}", readings_of(aid)));
}

AidLog read_aid_file(InputFile& file, const AidReadOptions& options, Sensor aid) {
  const Format format = recognise(file, aid);
  AidLog log = read_aid_as(format, file, options, aid);
  settle_records(log.samples, file, readings_of(aid));
  for (const AidSample& sample : log.samples) {
    if (std::isfinite(sample.time + sample.value + sample.sigma)) continue;
    file.fail(fmt::format("the reading at time {} is too large for a number", sample.time));
  }
  take_record(log, file);
  if (format != Format::kTable) apply_options(log, options, aid);
  return log;
}

InputFile open_within_zip(InputFile& archive, Sensor sensor) {
  InputFile file = open_member_for(zip_bundle(archive), sensor);
  file.threads = archive.threads;
  return file;
}

}  // namespace

InputFile open_log(const std::filesystem::path& path, Sensor sensor) {
  if (is_folder(path)) return open_member_for(folder_bundle(path), sensor);
  InputFile file = open_file(path);
  return is_zip(file) ? open_within_zip(file, sensor) : std::move(file);
}

bool holds_several_sensors(const std::filesystem::path& path) {
  if (is_folder(path)) return !folder_bundle(path).members.empty();
  std::error_code absent;
  if (std::filesystem::is_other(path, absent) || std::filesystem::is_empty(path, absent))
    return false;
  const InputFile file = open_file(path);
  return is_zip(file) || is_message_log(file) || is_ubx(file.head());
}

GnssLog read_gnss(InputFile& file, const GnssReadOptions& options) {
  if (!is_zip(file)) return read_gnss_file(file, options);
  InputFile member = open_within_zip(file, Sensor::kGnss);
  return read_gnss_file(member, options);
}

GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options, int threads) {
  InputFile file = open_log(path, Sensor::kGnss);
  file.threads = threads;
  return read_gnss_file(file, options);
}

GnssLog read_gnss(const std::filesystem::path& path, const GnssReadOptions& options) {
  return read_gnss(path, options, 1);
}

AidLog read_aid(InputFile& file, const AidReadOptions& options, Sensor aid) {
  if (!is_zip(file)) return read_aid_file(file, options, aid);
  InputFile member = open_within_zip(file, aid);
  return read_aid_file(member, options, aid);
}

AidLog read_aid(const std::filesystem::path& path, const AidReadOptions& options, Sensor aid) {
  InputFile file = open_log(path, aid);
  return read_aid_file(file, options, aid);
}

AidLog read_wheel(const std::filesystem::path& path, const AidReadOptions& options) {
  return read_aid(path, options, Sensor::kWheel);
}

AidLog read_heading(const std::filesystem::path& path, const AidReadOptions& options) {
  return read_aid(path, options, Sensor::kHeading);
}

AidLog read_barometer(const std::filesystem::path& path, const AidReadOptions& options) {
  return read_aid(path, options, Sensor::kBarometer);
}

Trajectory read_trajectory(const std::filesystem::path& path, std::vector<std::string>& warnings) {
  return read_other_table(
      path, "with no attitude; a trajectory is certinav's CSV, TUM or EuRoC ground truth", warnings,
      read_trajectory_table);
}

Trajectory read_trajectory(const std::filesystem::path& path) {
  std::vector<std::string> unread;
  return read_trajectory(path, unread);
}

ImuNoise read_noise(const std::filesystem::path& path, double imu_rate,
                    std::vector<std::string>& warnings) {
  InputFile file = open_file(path);
  const ImuNoise noise = read_noise_yaml(file, imu_rate);
  std::ranges::copy(file.warnings(), std::back_inserter(warnings));
  return noise;
}

ImuNoise read_noise(const std::filesystem::path& path) {
  std::vector<std::string> unread;
  return read_noise(path, 0, unread);
}

std::vector<double> read_times(const std::filesystem::path& path, const Clock& clock,
                               std::vector<std::string>& warnings) {
  return read_other_table(path, "not a list of times", warnings,
                          [&](InputFile& file) { return read_time_list(file, clock); });
}

std::vector<double> read_times(const std::filesystem::path& path, const Clock& clock) {
  std::vector<std::string> unread;
  return read_times(path, clock, unread);
}

}  // namespace certinav
