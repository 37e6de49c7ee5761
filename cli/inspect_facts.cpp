#include "inspect_facts.h"

#include <fmt/chrono.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/writers/row.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"
#include "sensors/time_scales.h"

namespace certinav::cli {
namespace {

constexpr double kGapSteps = 2.5;
constexpr std::size_t kMostGapsListed = 10;

Json as_list(const Eigen::Vector3d& vector) { return {vector.x(), vector.y(), vector.z()}; }

// A sigma that is unknown or was not measured becomes null.
Json as_sigmas(const Eigen::Matrix3d& covariance) {
  const Eigen::Array3d variances = covariance.diagonal();
  return as_list((variances > 0).select(variances.sqrt(), NAN));
}

Json describe_time(const Clock& clock, double time) {
  const double stamp = static_cast<double>(clock.epoch) + time;
  Json facts = {{"time", stamp}, {"stamp", format_stamp(clock.epoch, time)}};
  if (stamp > kGpsEpoch && stamp < 1e10) {
    const std::int64_t milliseconds = std::llround(stamp * 1e3);
    facts["date"] = fmt::format("{:%Y-%m-%d %H:%M:%S}.{:03}", fmt::gmtime(milliseconds / 1000),
                                milliseconds % 1000);
  }
  return facts;
}

Json describe_layout(const std::string& source, const FileLayout& layout) {
  Json columns = Json::array();
  for (const auto& [role, name, unit] : layout.columns) {
    columns.push_back({{"role", role}, {"name", name}, {"unit", unit}});
  }
  return {{"file", source},
          {"format", layout.format},
          {"columns", columns},
          {"notes", layout.notes},
          {"boot_time", layout.boot_time ? Json(*layout.boot_time) : Json()}};
}

template <typename Record>
Json describe_timing(const std::vector<Record>& records, const Clock& clock) {
  const double step = usual_step(records);
  const auto epoch = static_cast<double>(clock.epoch);
  std::vector<std::pair<double, double>> gaps;  // length and start
  std::size_t unordered = 0;
  for (std::size_t k = 1; k < records.size(); ++k) {
    const double length = records[k].time - records[k - 1].time;
    if (length <= 0) ++unordered;
    if (length > kGapSteps * step) gaps.emplace_back(length, epoch + records[k - 1].time);
  }
  std::ranges::sort(gaps, std::greater());
  Json longest = Json::array();
  for (std::size_t k = 0; k < std::min(gaps.size(), kMostGapsListed); ++k) {
    longest.push_back({{"start", gaps[k].second}, {"duration", gaps[k].first}});
  }
  constexpr std::array kScales = {"unknown", "gps", "utc"};
  return {{"rate", step > 0 ? Json(1 / step) : Json()},
          {"duration", records.back().time - records.front().time},
          {"time_scale", kScales.at(static_cast<std::size_t>(clock.scale))},
          {"gaps", gaps.size()},
          {"longest_gaps", longest},
          {"repeated_or_backward_stamps", unordered}};
}

Json describe_sample(const ImuSample& sample, const Clock& clock) {
  Json facts = describe_time(clock, sample.time);
  facts["gyro"] = as_list(sample.gyro);
  facts["accel"] = as_list(sample.accel);
  return facts;
}

Json describe_fix(const GnssFix& fix, const GnssLog& gnss) {
  Json facts = describe_time(gnss.clock, fix.time);
  const bool has_height = std::isfinite(fix.position_covariance(2, 2));
  facts[gnss.geodetic ? "lat" : "x"] = fix.position.x();
  facts[gnss.geodetic ? "lon" : "y"] = fix.position.y();
  facts[gnss.geodetic ? "height" : "z"] = has_height ? Json(fix.position.z()) : Json();
  facts["sigma"] = as_sigmas(fix.position_covariance);
  if (!fix.velocity) return facts;
  facts["velocity"] = as_list(*fix.velocity);
  if (std::isinf(fix.velocity_covariance(2, 2))) facts["velocity"][2] = nullptr;
  facts["velocity_sigma"] = as_sigmas(fix.velocity_covariance);
  return facts;
}

Json count_qualities(const GnssLog& gnss) {
  constexpr std::array kNames = {"unknown", "single",    "differential",
                                 "ppp",     "rtk_float", "rtk_fixed"};
  Json counts = Json::object();
  for (std::size_t k = kNames.size(); k-- > 0;) {
    const auto count =
        std::ranges::count(gnss.fixes, static_cast<GnssFix::Quality>(k), &GnssFix::quality);
    if (count > 0) counts[kNames.at(k)] = count;
  }
  return counts;
}

}  // namespace

Json describe(const ImuLog& imu) {
  Json facts = describe_layout(imu.source, imu.layout);
  facts["samples"] = imu.samples.size();
  facts["increments"] = imu.sampling == Sampling::kIntervalMean;
  facts.update(describe_timing(imu.samples, imu.clock));
  const auto usual_size = [&](Eigen::Vector3d ImuSample::*sensor) {
    return median(
        survey(imu.samples.size(), [&](auto k) { return (imu.samples[k].*sensor).norm(); }));
  };
  facts["median_gyro"] = usual_size(&ImuSample::gyro);
  facts["median_accel"] = usual_size(&ImuSample::accel);
  facts["first"] = describe_sample(imu.samples.front(), imu.clock);
  facts["last"] = describe_sample(imu.samples.back(), imu.clock);
  return facts;
}

Json describe(const GnssLog& gnss) {
  Json facts = describe_layout(gnss.source, gnss.layout);
  facts["fixes"] = gnss.fixes.size();
  facts["geodetic"] = gnss.geodetic;
  facts.update(describe_timing(gnss.fixes, gnss.clock));
  std::vector<double> sigmas;
  std::size_t velocities = 0;
  for (const GnssFix& fix : gnss.fixes) {
    const double variance = (fix.position_covariance(0, 0) + fix.position_covariance(1, 1)) / 2;
    if (variance > 0) sigmas.push_back(std::sqrt(variance));
    velocities += fix.velocity ? 1 : 0;
  }
  facts["quality"] = count_qualities(gnss);
  facts["with_velocity"] = velocities;
  facts["with_sigma"] = sigmas.size();
  facts["median_horizontal_sigma"] = sigmas.empty() ? Json() : Json(median(sigmas));
  facts["first"] = describe_fix(gnss.fixes.front(), gnss);
  facts["last"] = describe_fix(gnss.fixes.back(), gnss);
  return facts;
}

Json describe(const AidLog& log, Sensor aid) {
  const bool in_degrees = aid == Sensor::kHeading;
  const double unit = in_degrees ? kDegree : 1;
  const auto describe_reading = [&](const AidSample& sample) {
    Json facts = describe_time(log.clock, sample.time);
    facts[in_degrees ? "heading_deg" : std::string(reading_name(aid))] = sample.value / unit;
    facts[in_degrees ? "sigma_deg" : "sigma"] =
        sample.sigma > 0 ? Json(sample.sigma / unit) : Json();
    return facts;
  };
  Json facts = describe_layout(log.source, log.layout);
  facts["samples"] = log.samples.size();
  facts.update(describe_timing(log.samples, log.clock));
  const auto [least, most] = std::ranges::minmax(log.samples, {}, &AidSample::value);
  facts["unit"] = in_degrees ? "deg" : aid == Sensor::kWheel ? "m/s" : "m";
  facts["min"] = least.value / unit;
  facts["max"] = most.value / unit;
  facts["first"] = describe_reading(log.samples.front());
  facts["last"] = describe_reading(log.samples.back());
  return facts;
}

}  // namespace certinav::cli
