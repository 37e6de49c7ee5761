#include "model/logs.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "checks/fix_clock.h"
#include "checks/flaws.h"
#include "measurements/gnss.h"
#include "parallel.h"

namespace certinav {
namespace {

std::vector<ConstantGroup> imu_constants(const LocalFixes& gnss, const SmoothOptions& options) {
  using Eigen::VectorXd;
  using Use = ConstantGroup::Use;
  constexpr double kLocalGravity = 9.81;  // m/s^2, where the fixes do not say where they are
  const std::optional<double> offset = options.calibration.time_offset;
  const double gravity = options.gravity.value_or(
      gnss.frame ? gnss.frame->gravity(Eigen::Vector3d::Zero()).norm() : kLocalGravity);
  const double half_span = (gnss.fixes.back().time - gnss.fixes.front().time) / 2;
  const auto scale_errors = [](const char* sensor) {
    return [sensor](const VectorXd& errors) {
      return fmt::format("{} scale and alignment errors of up to {:.2g} %", sensor,
                         100 * errors.cwiseAbs().maxCoeff());
    };
  };
  return {
      {"time_offset",
       "s",
       VectorXd::Constant(1, offset.value_or(0)),
       1,
       offset ? Use::kHeld : Use::kEstimated,
       {},
       kLongestTimeStep},
      {"clock_drift", "s/s", VectorXd::Zero(1), 5e-4, offset ? Use::kHeld : Use::kOnEvidence,
       [](const VectorXd& drift) {
         return fmt::format(
             "a time offset that drifts by {:.3g} ms a minute, and is given for the middle of "
             "the log",
             6e4 * drift[0]);
       },
       kLongestTimeStep / half_span},
      {"gravity", "m/s^2", VectorXd::Constant(1, gravity), 0.02,
       gnss.frame || options.gravity ? Use::kHeld : Use::kOnEvidence,
       [](const VectorXd& g) { return fmt::format("a gravity of {:.4f} m/s^2", g[0]); }},
      {"gyro_scale_errors", "1", VectorXd::Zero(9), 0.01, Use::kOnEvidence, scale_errors("gyro")},
      {"accel_scale_errors", "1", VectorXd::Zero(6), 0.01, Use::kOnEvidence,
       scale_errors("accelerometer")}};
}

void place_groups(const std::vector<ConstantGroup>& groups, Logs& logs) {
  for (const ConstantGroup& group : groups) {
    logs.groups.push_back({group, logs.groups.empty() ? 0 : logs.constant_count()});
    if (logs.options.plain) logs.groups.back().use = ConstantGroup::Use::kHeld;
  }
}

Logs with_receiver(Logs logs) {
  place_groups(imu_constants(*logs.gnss, logs.options), logs);
  logs.add(make_gnss(logs.gnss, logs.options));
  return logs;
}

}  // namespace

int matrix_constant(int sensor, int row, int column) {
  if (sensor == kGyro) return constant::kGyroMatrix + 3 * column + row;
  const int high = std::max(row, column);
  return constant::kAccelMatrix + high * (high + 1) / 2 + std::min(row, column);
}

Logs make_logs(ImuLog imu, LocalFixes gnss, const SmoothOptions& options,
               std::vector<std::string>& warnings) {
  ImuProfile profile(imu, options.threads);
  std::vector<ImuFault> faults;
  if (!options.plain) {
    faults = find_imu_faults(imu, options.threads, warnings);
    gnss.fixes = with_flaws(without_stamp_jitter(std::move(gnss.fixes), warnings), gnss.rounding,
                            profile, options.calibration.time_offset.value_or(0));
  }
  return with_receiver({options, std::move(imu), std::move(profile), std::move(faults),
                        std::make_shared<const LocalFixes>(std::move(gnss))});
}

Logs make_screened_logs(ImuLog imu, LocalFixes gnss, const SmoothOptions& options) {
  std::vector<std::string> unread;
  ImuProfile profile(imu, options.threads);
  std::vector<ImuFault> faults = find_imu_faults(imu, options.threads, unread);
  return with_receiver({options, std::move(imu), std::move(profile), std::move(faults),
                        std::make_shared<const LocalFixes>(std::move(gnss))});
}

void Logs::add(std::shared_ptr<const SensorModel> sensor) {
  for (int index = 0; index < std::ssize(sensor->series()); ++index)
    series.push_back({sensor.get(), index, constant_count()});
  place_groups(sensor->constants(), *this);
  sensors.push_back(std::move(sensor));
}

ImuCorrection imu_correction(const Logs& logs, const Eigen::VectorXd& constants) {
  ImuCorrection out{constants[constant::kTimeOffset], constants[constant::kClockDrift]};
  out.middle = logs.middle() - out.offset;
  out.centre = logs.profile.usual();
  for (const int sensor : {kGyro, kAccel}) {
    for (int entry = 0; entry < 9; ++entry)
      out.matrices[sensor](entry) = constants[matrix_constant(sensor, entry % 3, entry / 3)];
  }
  return out;
}

void for_each_edge(const Logs& logs, std::size_t count,
                   const std::function<void(std::size_t)>& task) {
  if (logs.heartbeat) logs.heartbeat();
  parallel_batches(count, 4, logs.options.threads, task);
}

}  // namespace certinav
