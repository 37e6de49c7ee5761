// What an IMU log shows by itself.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "checks/checks.h"
#include "checks/dead_axes.h"
#include "sensors/constants.h"
#include "sensors/excitation.h"
#include "sensors/increments.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kLargestReading = 1e7;  // in any unit, raw counts included
constexpr double kFastestGyro = 35;      // rad/s; the widest usual range, 2000 deg/s
constexpr double kMilliG = kStandardGravity / 1000;
constexpr double kVibrationTime = 0.2;  // s

std::string scale_remedy(double factor) {
  return fmt::format("give the size of its unit in m/s2 as --accel-scale, which is about {:.3g}",
                     factor);
}

void check_accel(ImuLog& imu, double gravity, double stated_scale, Findings& findings) {
  const std::vector<double> sizes = smoothed_sizes(imu, &ImuSample::accel, kVibrationTime);
  const double size = median(sizes);
  if (size > 0.5 * gravity && size < 3 * gravity + kStandardGravity / 10) return;
  const std::string cause =
      fmt::format("{}: the accelerometer's usual reading is {:.3g}, where gravity is {:.3g} m/s2",
                  name_of(imu), size, gravity);
  const auto refuse_if_dead = [&] {
    if (const std::vector<std::string> dead = dead_axes(imu); !dead.empty())
      refuse(fmt::format("{}. {}", cause, dead.back()));
  };
  const std::string remedy = scale_remedy(stated_scale * gravity / size);
  if (size > gravity) {
    refuse_if_dead();
    const double gravities = size / gravity / kStandardGravity;
    if (gravities > 0.8 && gravities < 1.5)
      refuse(cause + ": values in m/s2 have been taken for g", "give --accel-unit m/s2");
    // Counts of 1/1024 g and cm/s2 are as near to mg as the calibration can make up for.
    if (imu.accel_unit_given || std::abs(size / gravity * kMilliG - 1) > 0.08)
      refuse(cause + ": it may be in mg, ft/s2 or raw counts", remedy);
    findings.mend(cause + ", so it is in mg", "converted it to m/s2",
                  fmt::format("give --accel-scale {:g}", kMilliG));
    for (ImuSample& sample : imu.samples) sample.accel *= kMilliG;
    return;
  }
  // Gravity in another unit is steady. What is left after its removal comes and goes.
  const bool steady = quantile(sizes, 0.1) > 0.6 * size;
  const auto is_gravity_times = [&](double factor) {
    return steady && size > 0.85 * gravity * factor && size < 1.4 * gravity * factor;
  };
  if (is_gravity_times(1 / kStandardGravity)) {
    if (imu.accel_unit_given) refuse(cause + ", so it is in g", "give --accel-unit g");
    findings.mend(cause + ", so it is in g", "converted it to m/s2", "give --accel-unit g");
    for (ImuSample& sample : imu.samples) sample.accel *= kStandardGravity;
  } else if (imu.sampling == Sampling::kInstant && is_gravity_times(usual_step(imu.samples))) {
    findings.mend(cause + ", so the rows are increments, not rates",
                  "divided both sensors by the time step", "give --imu-increments");
    increments_to_rates(imu);
  } else {
    refuse_if_dead();
    if (quantile(sizes, 0.1) > 0.8 * size && size > gravity / 20)
      refuse(cause + ": it is steady, so its scale is wrong", remedy);
    refuse(cause + ": gravity seems to have been removed",
           "log the total acceleration instead of the linear, free or user acceleration, and check "
           "--accel-unit");
  }
}

void check_gyro_range(ImuLog& imu, Findings& findings) {
  const std::vector<double> sizes = smoothed_sizes(imu, &ImuSample::gyro, kVibrationTime);
  const double fast = quantile(sizes, 0.95);
  if (fast <= kFastestGyro) return;
  const std::string cause =
      fmt::format("{}: the gyro often reads {:.3g}, too much for rad/s", name_of(imu), fast);
  if (fast * kDegree > kFastestGyro)
    refuse(cause + " or deg/s", "give the size of a raw count in rad/s as --gyro-scale");
  if (imu.gyro_unit_given) return findings.doubt(cause, "check --gyro-unit");
  findings.mend(cause + ", so it is in deg/s", "converted it to rad/s", "give --gyro-unit deg/s");
  for (ImuSample& sample : imu.samples) sample.gyro *= kDegree;
}

}  // namespace

void require_usable(const ImuLog& imu) {
  if (imu.samples.size() < 2) {
    refuse(
        fmt::format("{}: {}, and at least two are needed", name_of(imu),
                    imu.samples.empty() ? "it is empty, with no samples" : "there is one sample"));
  }
  for (const ImuSample& sample : imu.samples) {
    const double size = sample.gyro.lpNorm<1>() + sample.accel.lpNorm<1>();
    if (size < kLargestReading && std::isfinite(sample.time)) continue;
    refuse(fmt::format(
        "{}: sample {}, at {:.3f} s, holds {}", name_of(imu), &sample - imu.samples.data() + 1,
        static_cast<double>(imu.clock.epoch) + sample.time,
        std::isfinite(size + sample.time) ? "a value that no IMU can read" : "NaN or infinity"));
  }
}

void check_imu_units(ImuLog& imu, const SmoothOptions& options, Findings& findings) {
  // With next to no gravity, an accelerometer's readings have no known size.
  const double gravity = options.gravity.value_or(kStandardGravity);
  if (gravity > 1) check_accel(imu, gravity, options.calibration.accel_scale.value_or(1), findings);
  check_gyro_range(imu, findings);
}

}  // namespace certinav
