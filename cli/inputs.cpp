#include "inputs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "certinav/error.h"
#include "io/boot_clock.h"
#include "io/read_logs.h"
#include "io/recognise.h"
#include "io/reference.h"
#include "options.h"
#include "sensors/statistics.h"

namespace certinav::cli {
namespace {

/// Ten hours at 1 kHz is under this; more is a slip of the finger that would fill the memory.
constexpr double kMostOutputTimes = 5e7;

/// A log's own option wins over the bag, so that one log can come from elsewhere.
const std::filesystem::path& log_path(const Settings& settings, std::string_view option,
                                      const std::filesystem::path& own) {
  if (own.empty() && settings.paths.bag.empty()) require_given(settings, option);
  return own.empty() ? settings.paths.bag : own;
}

void fill_missing(ImuNoise& noise, const ImuNoise& from) {
  for (const auto density : {&ImuNoise::gyro_noise, &ImuNoise::accel_noise, &ImuNoise::gyro_walk,
                             &ImuNoise::accel_walk}) {
    if (!(noise.*density)) noise.*density = from.*density;
  }
}

/// Evenly spaced times from the first fix to the last.
std::vector<double> times_at_rate(const GnssLog& gnss, double rate) {
  if (gnss.fixes.empty()) return {};
  const auto [first, last] =
      std::minmax_element(gnss.fixes.begin(), gnss.fixes.end(),
                          [](const GnssFix& a, const GnssFix& b) { return a.time < b.time; });
  const double steps = std::floor((last->time - first->time) * rate + 1e-6);
  if (!(steps < kMostOutputTimes)) {
    throw InputError(fmt::format("--output-rate {} asks for {:.3g} rows; the limit is {:.0f}", rate,
                                 steps, kMostOutputTimes));
  }
  std::vector<double> times(static_cast<std::size_t>(steps) + 1);
  for (std::size_t i = 0; i < times.size(); ++i) {
    times[i] = std::min(first->time + static_cast<double>(i) / rate, last->time);
  }
  return times;
}

void refuse_contradictions(const Settings& settings) {
  const CertificateOptions& certificate = settings.smoothing.certificate;
  if (!certificate.enabled && settings.require_certificate) {
    throw InputError("--no-certificate contradicts --require-certificate");
  }
  if (!certificate.enabled && !certificate.save.empty()) {
    throw InputError("--no-certificate contradicts --save-certificate");
  }
  if (is_given(settings, "output-rate") && is_given(settings, "output-times")) {
    throw InputError("give --output-rate or --output-times, not both");
  }
}

}  // namespace

ImuLog load_imu(const Settings& settings, const Host& host) {
  const std::filesystem::path& path = log_path(settings, "imu", settings.paths.imu);
  std::optional<ImuLog> log = host.read_imu ? host.read_imu(path, settings) : std::nullopt;
  if (!log) return read_imu(path, settings.imu_reading, settings.smoothing.threads);
  apply_options(*log, settings.imu_reading);
  return std::move(*log);
}

GnssLog load_gnss(const Settings& settings, const Host& host) {
  const std::filesystem::path& path = log_path(settings, "gnss", settings.paths.gnss);
  std::optional<GnssLog> log = host.read_gnss ? host.read_gnss(path, settings) : std::nullopt;
  if (!log) return read_gnss(path, settings.gnss_reading, settings.smoothing.threads);
  apply_options(*log, settings.gnss_reading);
  return std::move(*log);
}

bool names_aid(const Settings& settings, Sensor aid) {
  return !settings.aids.at(aid).path.empty() || !settings.aids.at(aid).topic.empty();
}

AidLog load_aid(const Settings& settings, const Host& host, Sensor aid) {
  const auto& [own, topic, reading] = settings.aids.at(aid);
  const Paths& paths = settings.paths;
  const std::filesystem::path& path = !own.empty()         ? own
                                      : !paths.bag.empty() ? paths.bag
                                                           : paths.imu;
  if (path.empty()) require_given(settings, option_name(aid));
  if (auto log = host.read_aid ? host.read_aid(path, settings, aid) : std::nullopt)
    return std::move(*log);
  if (topic.empty()) return read_aid(path, reading, aid);
  recognise(open_log(path, aid), aid);  // which says what to do with a bag that has no reader here
  throw InputError(fmt::format("--{}-topic is for bags, and {} is not a bag or a ULog",
                               option_name(aid), path.string()));
}

Aids load_aids(const Settings& settings, const Host& host) {
  Aids aids = settings.smoothing.aids;
  for (const Sensor aid : kAidSensors) {
    if (names_aid(settings, aid)) log_of(aids, aid) = load_aid(settings, host, aid);
  }
  return aids;
}

SmoothOptions smooth_options(const Settings& settings, const GnssLog& gnss) {
  std::vector<std::string> unread;
  return smooth_options(settings, gnss, 0, unread);
}

SmoothOptions smooth_options(const Settings& settings, const GnssLog& gnss, double imu_rate,
                             std::vector<std::string>& warnings) {
  refuse_contradictions(settings);
  const Paths& paths = settings.paths;
  SmoothOptions options = settings.smoothing;
  if (!paths.noise.empty())
    fill_missing(options.noise, read_noise(paths.noise, imu_rate, warnings));
  if (!paths.initial.empty()) options.initial = read_trajectory(paths.initial, warnings);
  if (settings.output_rate) options.resample.times = times_at_rate(gnss, *settings.output_rate);
  return options;
}

Inputs complete_inputs(const Settings& settings, ImuLog imu, GnssLog gnss, Aids aids) {
  share_boot_clock(imu, gnss, aids, settings.smoothing.calibration.time_offset.value_or(0));
  const double step = usual_step(imu.samples);
  Inputs inputs = {std::move(imu), std::move(gnss)};
  std::vector<std::string> warnings;
  for (const Sensor aid : kAidSensors) {
    for (std::string& warning : std::exchange(log_of(aids, aid).warnings, {}))
      warnings.push_back(std::move(warning));
  }
  const Paths& paths = settings.paths;
  if (!paths.trajectory.empty()) inputs.given = read_trajectory(paths.trajectory, warnings);
  if (!paths.reference.empty()) {
    TableOptions reading;
    reading.date_order = settings.gnss_reading.table.date_order;
    reading.skip_bad_rows = settings.gnss_reading.table.skip_bad_rows;
    inputs.reference = read_reference(paths.reference, reading, inputs.gnss, warnings);
  }
  inputs.options = smooth_options(settings, inputs.gnss, step > 0 ? 1 / step : 0, warnings);
  inputs.options.aids = std::move(aids);
  std::ranges::move(warnings, std::back_inserter(inputs.gnss.warnings));
  return inputs;
}

}  // namespace certinav::cli
