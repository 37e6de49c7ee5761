#pragma once

#include <optional>

namespace certinav {

/// Continuous-time noise densities in SI units, as Kalibr has them. An empty one is unknown.
struct ImuNoise {
  std::optional<double> gyro_noise;   ///< rad/s/sqrt(Hz)
  std::optional<double> accel_noise;  ///< m/s^2/sqrt(Hz)
  std::optional<double> gyro_walk;    ///< rad/s^2/sqrt(Hz)
  std::optional<double> accel_walk;   ///< m/s^3/sqrt(Hz)
};

enum class ImuGrade { kPhone, kConsumer, kIndustrial, kTactical, kNavigation };

/// Typical densities of a grade; every field is set.
ImuNoise typical_noise(ImuGrade grade);

}  // namespace certinav
