#include "checks/mistakes.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "checks/checks.h"
#include "checks/clocks.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

void apply_stated_scales(ImuLog& imu, const CalibrationOptions& stated) {
  imu.gyro_unit_given = imu.gyro_unit_given || stated.gyro_scale;
  imu.accel_unit_given = imu.accel_unit_given || stated.accel_scale;
  if (!stated.gyro_scale && !stated.accel_scale && !stated.clock_scale) return;
  const double start = covered_span(imu.samples).start;
  for (ImuSample& sample : imu.samples) {
    sample.gyro *= stated.gyro_scale.value_or(1);
    sample.accel *= stated.accel_scale.value_or(1);
    if (stated.clock_scale) sample.time = start + *stated.clock_scale * (sample.time - start);
  }
}

/// Over some thousands of samples. Its change shows what the checks have multiplied the readings
/// by.
double total_size(const ImuLog& imu, Eigen::Vector3d ImuSample::*sensor) {
  const std::vector<double> sizes = survey(
      imu.samples.size(), [&](std::size_t k) { return (imu.samples[k].*sensor).lpNorm<1>(); });
  return std::accumulate(sizes.begin(), sizes.end(),
                         1e-30);  // a sensor of zeros has a scale of one
}

/// A frozen position is no motion to match.
GnssLog without_repeats(const GnssLog& gnss) {
  GnssLog moving = gnss;
  moving.fixes.erase(
      std::unique(moving.fixes.begin(), moving.fixes.end(),
                  [](const GnssFix& a, const GnssFix& b) { return a.position == b.position; }),
      moving.fixes.end());
  return moving.fixes.size() > 2 ? moving : gnss;
}

}  // namespace

void mend_mistakes(ImuLog& imu, const SmoothOptions& options, std::vector<std::string>& warnings) {
  Findings findings(options.plain, warnings);
  require_usable(imu);
  require_running_clock(imu);
  apply_stated_scales(imu, options.calibration);
  check_imu_units(imu, options, findings);
}

void mend_mistakes(GnssLog& gnss, const SmoothOptions& options,
                   std::vector<std::string>& warnings) {
  Findings findings(options.plain, warnings);
  require_usable(gnss);
  require_running_clock(gnss);
  check_coordinates(gnss, findings);
  check_velocities(gnss, findings);
}

Corrections mend_mistakes(ImuLog& imu, GnssLog& gnss, const SmoothOptions& options,
                          std::vector<std::string>& warnings) {
  Findings findings(options.plain, warnings);
  for (std::string& warning : std::exchange(imu.warnings, {})) findings.note(std::move(warning));
  for (std::string& warning : std::exchange(gnss.warnings, {})) findings.note(std::move(warning));
  require_usable(imu);
  require_running_clock(imu);
  require_usable(gnss);
  require_running_clock(gnss);
  const double gyro_as_read = total_size(imu, &ImuSample::gyro);
  const double accel_as_read = total_size(imu, &ImuSample::accel);
  apply_stated_scales(imu, options.calibration);
  check_time_units(imu, gnss, findings);
  check_imu_units(imu, options, findings);
  check_coordinates(gnss, findings);
  check_velocities(gnss, findings);
  match_clocks(imu, gnss, options, findings);
  const double mended =
      check_motion(imu, options.plain ? gnss : without_repeats(gnss), options, findings);
  const double shift = imu_to_gnss(imu, gnss, mended);
  for (ImuSample& sample : imu.samples) sample.time += shift;
  imu.clock = gnss.clock;
  return {mended, total_size(imu, &ImuSample::gyro) / gyro_as_read,
          total_size(imu, &ImuSample::accel) / accel_as_read};
}

}  // namespace certinav
