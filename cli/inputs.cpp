#include "inputs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "io/read_logs.h"
#include "options.h"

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

SmoothOptions smooth_options(const Settings& settings, const GnssLog& gnss) {
  refuse_contradictions(settings);
  const Paths& paths = settings.paths;
  SmoothOptions options = settings.smoothing;
  if (!paths.noise.empty()) fill_missing(options.noise, read_noise(paths.noise));
  if (!paths.initial.empty()) options.initial = read_trajectory(paths.initial);
  if (settings.output_rate) options.resample.times = times_at_rate(gnss, *settings.output_rate);
  return options;
}

}  // namespace certinav::cli
