// What was recorded, checked and in one frame and clock. Every stage takes it as const.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "certinav/smoothing/result.h"
#include "checks/fixes.h"
#include "checks/imu_faults.h"
#include "measurements/sensor.h"
#include "sensors/excitation.h"

namespace certinav {

/// The places of the IMU's constants. Those of the other sensors follow.
namespace constant {
constexpr int kTimeOffset = 0;
constexpr int kClockDrift = 1;
constexpr int kGravity = 2;
constexpr int kGyroMatrix = 3;    ///< all nine entries, column by column
constexpr int kAccelMatrix = 12;  ///< the upper triangle: being symmetric, it defines the axes
constexpr int kImuCount = 18;
}  // namespace constant

/// The place of an entry of the gyro's or the accelerometer's matrix.
int matrix_constant(int sensor, int row, int column);

struct PlacedSeries {
  const SensorModel* sensor;
  int index;           ///< among the sensor's series
  int first_constant;  ///< of the sensor

  /// The sensor's constants, and those after them.
  std::span<const double> own(const Eigen::VectorXd& constants) const {
    return std::span(constants.data(), constants.size()).subspan(first_constant);
  }
  const Series& operator*() const { return sensor->series()[index]; }
  const Series* operator->() const { return &**this; }
};

struct PlacedGroup : ConstantGroup {
  int first;

  int size() const { return static_cast<int>(start.size()); }
};

struct Logs {
  const SmoothOptions& options;
  ImuLog imu;  ///< on the fixes' epoch, but with its own time offset
  ImuProfile profile;
  std::vector<ImuFault> faults;
  std::shared_ptr<const LocalFixes> gnss;
  /// The receiver comes first, so `gnss_series` are the first of `series`.
  std::vector<std::shared_ptr<const SensorModel>> sensors = {};
  std::vector<PlacedSeries> series = {};
  /// The time offset and the clock's drift come first.
  std::vector<PlacedGroup> groups = {};
  /// How far the trajectory should go beyond the fixes, where the IMU allows.
  std::optional<Interval> extent = {};
  std::function<void()> heartbeat = {};  ///< reports progress, and may throw

  /// Its series and its constants come after the others, whose places stay.
  void add(std::shared_ptr<const SensorModel> sensor);

  const std::vector<Fix>& fixes() const { return gnss->fixes; }
  int constant_count() const { return groups.back().first + groups.back().size(); }
  /// The time about which the IMU's clock drifts.
  double middle() const { return (fixes().front().time + fixes().back().time) / 2; }
};

/// Takes logs whose stamps are in order, and on one epoch. Unless the run is plain, it finds the
/// IMU's faults and the fixes' flaws.
Logs make_logs(ImuLog imu, LocalFixes gnss, const SmoothOptions& options,
               std::vector<std::string>& warnings);

/// The same for fixes whose flaws are known already.
Logs make_screened_logs(ImuLog imu, LocalFixes gnss, const SmoothOptions& options);

/// What these constants do to the IMU's stamps and readings.
ImuCorrection imu_correction(const Logs& logs, const Eigen::VectorXd& constants);

/// Calls `task` for each of `count` edges, on several threads.
void for_each_edge(const Logs& logs, std::size_t count,
                   const std::function<void(std::size_t)>& task);

}  // namespace certinav
