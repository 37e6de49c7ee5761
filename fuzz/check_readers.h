// What must hold for any bytes: a reader either refuses them with an `InputError`, or returns
// records that hold no NaN. Anything else throws or crashes.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

#include "io/formats/formats.h"
#include "io/read_logs.h"

namespace certinav::fuzz {

inline void require(bool holds) {
  if (!holds) throw std::logic_error("a reader returned an empty or invalid result");
}

inline void check(const ImuLog& log) {
  require(!log.samples.empty());
  for (const ImuSample& sample : log.samples) {
    require(std::isfinite(sample.time) && sample.gyro.allFinite() && sample.accel.allFinite());
  }
}

inline void check(const GnssLog& log) {
  require(!log.fixes.empty());
  for (const GnssFix& fix : log.fixes) {
    require(std::isfinite(fix.time) && fix.position.allFinite());
    require(!fix.velocity || fix.velocity->allFinite());
    require(!fix.position_covariance.hasNaN() && !fix.velocity_covariance.hasNaN());
  }
}

inline void check(const AidLog& log) {
  require(!log.samples.empty());
  for (const AidSample& sample : log.samples) {
    require(std::isfinite(sample.time) && std::isfinite(sample.value) &&
            std::isfinite(sample.sigma));
  }
}

inline void check(const Trajectory& trajectory) {
  require(!trajectory.points.empty() && (!trajectory.origin || trajectory.origin->allFinite()));
  for (const TrajectoryPoint& point : trajectory.points) {
    require(std::isfinite(point.time) && point.state.rotation.allFinite());
    require(point.state.position.allFinite() && point.state.velocity.allFinite());
  }
}

inline void check(const ImuNoise& noise) { require(noise.gyro_noise.value_or(1) > 0); }

inline void check(const std::vector<double>& times) {
  for (const double time : times) require(std::isfinite(time));
}

/// Returns 1 if `read` takes the bytes, and 0 if it refuses them.
template <typename Read>
int check_reader(const std::string& bytes, Read read) {
  try {
    InputFile file("input", bytes);
    check(read(file));
    return 1;
  } catch (const InputError&) {
    return 0;
  }
}

inline int check_imu(const std::string& bytes, const ImuReadOptions& options = {}) {
  return check_reader(bytes, [&](InputFile& file) { return read_imu(file, options); });
}

inline int check_gnss(const std::string& bytes, const GnssReadOptions& options = {}) {
  return check_reader(bytes, [&](InputFile& file) { return read_gnss(file, options); });
}

inline int check_aids(const std::string& bytes, const AidReadOptions& options = {}) {
  int read = 0;
  for (const Sensor aid : kAidSensors) {
    read += check_reader(bytes, [&](InputFile& file) { return read_aid(file, options, aid); });
  }
  return read;
}

inline int check_logs(const std::string& bytes) {
  return check_imu(bytes) + check_gnss(bytes) + check_aids(bytes);
}

inline int check_other_files(const std::string& bytes) {
  return check_reader(bytes, read_trajectory_table) +
         check_reader(bytes, [](InputFile& file) { return read_noise_yaml(file, 100); }) +
         check_reader(bytes, [](InputFile& file) { return read_time_list(file, {}); });
}

inline int check_all_readers(const std::string& bytes) {
  return check_logs(bytes) + check_other_files(bytes);
}

}  // namespace certinav::fuzz
