#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <string>

#include "io/read_logs.h"
#include "support/messages.h"

namespace certinav::testing {

using Quality = GnssFix::Quality;

inline constexpr double kRadiansADegree = std::numbers::pi / 180;

inline Eigen::Vector3d sigmas_of(const Eigen::Matrix3d& covariance) {
  return covariance.diagonal().cwiseSqrt();
}

inline bool has_height(const GnssFix& fix) { return std::isfinite(fix.position_covariance(2, 2)); }

inline AidLog aid_from(Sensor aid, const std::string& text, const AidReadOptions& options = {}) {
  InputFile file("aid.txt", text);
  return read_aid(file, options, aid);
}

inline ImuLog imu_from(const std::string& text, const ImuReadOptions& options = {}) {
  InputFile file("imu.txt", text);
  return read_imu(file, options);
}

inline GnssLog gnss_from(const std::string& text, const GnssReadOptions& options = {}) {
  InputFile file("gnss.txt", text);
  return read_gnss(file, options);
}

template <typename Options>
Options with_columns(const std::string& map) {
  Options options;
  options.table.columns = map;
  return options;
}

template <typename Record>
double stamp_of(const Record& record, const Clock& clock) {
  return static_cast<double>(clock.epoch) + record.time;
}

inline ::testing::AssertionResult is_near(const Eigen::Vector3d& value, double x, double y,
                                          double z, double tolerance = 1e-9) {
  if ((value - Eigen::Vector3d(x, y, z)).norm() <= tolerance) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << value.x() << ' ' << value.y() << ' ' << value.z();
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

}  // namespace certinav::testing
