#include "simulation/check.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <cmath>
#include <string_view>

#include "certinav/error.h"

namespace certinav::simulation {
namespace {

constexpr double kLongestDuration = 48 * 3600;  // s
constexpr double kMostSamples = 5e7;            // 2.8 GB
constexpr double kMostEpochs = 5e6;             // 1.4 GB
constexpr double kLargestValue = 1e6;           // keeps every square and sum finite

void check_range(std::string_view name, double value, double low, double high) {
  if (value >= low && value <= high) return;
  throw InputError(fmt::format("the {} is {}, but must be from {} to {}", name, value, low, high));
}

void check_size(std::string_view name, double value) { check_range(name, value, 0, kLargestValue); }

void check_rate(std::string_view name, double rate, double duration, double most_rows) {
  if (!(rate * duration >= 1 && rate * duration <= most_rows)) {
    throw InputError(
        fmt::format("the {} is {} Hz, but over {} s it must be from {:.6g} to {:.6g} Hz", name,
                    rate, duration, 1 / duration, most_rows / duration));
  }
}

void check_intervals(std::string_view name, const std::vector<Interval>& intervals,
                     double duration) {
  for (const auto& [start, end] : intervals) {
    if (start < end && start < duration && end > 0) continue;
    throw InputError(
        fmt::format("the {} from {} to {} s must end after it starts, and overlap the {} s log",
                    name, start, end, duration));
  }
}

void check_imu(const SimulatedImu& imu, double duration) {
  check_rate("IMU rate", imu.rate, duration, kMostSamples);
  check_size("gyro noise", imu.noise.gyro_noise.value_or(0));
  check_size("accelerometer noise", imu.noise.accel_noise.value_or(0));
  check_size("gyro walk", imu.noise.gyro_walk.value_or(0));
  check_size("accelerometer walk", imu.noise.accel_walk.value_or(0));
  check_size("size of the bias", imu.bias.norm());
  check_range("time offset", imu.time_offset, -kLargestValue, kLargestValue);
  check_intervals("IMU gap", imu.gaps, duration);
  if (!((imu.mounting.transpose() * imu.mounting).isIdentity(1e-6) &&
        imu.mounting.determinant() > 0)) {
    throw InputError("the mounting must be a rotation: orthonormal, with a determinant of one");
  }
}

void check_gnss(const SimulatedGnss& gnss, double duration) {
  check_rate("GNSS rate", gnss.rate, duration, kMostEpochs);
  check_size("GNSS position sigma", gnss.position_sigma);
  check_size("GNSS velocity sigma", gnss.velocity_sigma);
  check_size("GNSS correlation time", gnss.correlation_time);
  check_size("length of the lever arm", gnss.lever_arm.norm());
  check_size("number of outliers", gnss.outliers);
  check_size("largest outlier", gnss.largest_outlier);
  check_range("smallest outlier", gnss.smallest_outlier, 0, gnss.largest_outlier);
  check_intervals("outage", gnss.outages, duration);
  check_range("slow share", gnss.slow_share, 0, 1);
  check_intervals("frozen stretch", gnss.frozen, duration);
  check_range("time of the last known place", gnss.last_known, 0, duration);
  check_size("rounding", gnss.rounding);
  check_intervals("float stretch", gnss.floating, duration);
  check_size("float sigma", gnss.float_sigma);
  check_range("velocity lag", gnss.velocity_lag, 0, duration);
  check_size("velocity scale", gnss.velocity_scale);
}

void check_aids(const SimulatedAids& aids, double duration) {
  check_size("wheel sigma", aids.wheel_sigma.value_or(0));
  check_size("wheel scale", aids.wheel_scale);
  check_range("wheel lag", aids.wheel_lag, 0, duration);
  check_size("heading sigma", aids.heading_sigma.value_or(0));
  check_range("length of the baseline", aids.baseline.norm(), 1e-3, kLargestValue);
  check_size("barometer sigma", aids.barometer_sigma.value_or(0));
}

}  // namespace

void check_options(const SimulateOptions& options) {
  check_range("duration in seconds", options.duration, 1e-3, kLongestDuration);
  check_imu(options.imu, options.duration);
  check_gnss(options.gnss, options.duration);
  check_aids(options.aids, options.duration);
  check_range("speed of the creep", options.creep, 0,
              options.scenario == Scenario::kRest ? 100 : 0);
  check_size("gravity", options.gravity);
  if (options.truth_rate) {
    check_rate("truth rate", *options.truth_rate, options.duration, kMostEpochs);
  }
  if (options.origin) {
    // The motion is laid out in latitude and longitude, which crowd together at the poles.
    check_range("origin's latitude", options.origin->x(), -80, 80);
    check_range("origin's longitude", options.origin->y(), -180, 360);
    check_range("origin's height", options.origin->z(), -1e4, 1e5);
  }
}

}  // namespace certinav::simulation
