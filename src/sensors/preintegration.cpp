#include "certinav/sensors/preintegration.h"

#include <fmt/core.h>

#include <cmath>

#include "certinav/error.h"
#include "sensors/integrator.h"

namespace certinav {

Preintegration preintegrate(const ImuLog& imu, double start, double end,
                            const PreintegrationOptions& options) {
  constexpr double kSlack = 1e-6;  // s; the rounding of a Unix time
  if (!(start < end)) {
    throw InputError(fmt::format("the start, {} s, must come before the end, {} s", start, end));
  }
  if (imu.samples.size() < 2 || start < imu.samples.front().time - kSlack ||
      end > imu.samples.back().time + kSlack) {
    throw InputError(fmt::format("the IMU samples do not cover {} s to {} s", start, end));
  }
  if (!(options.gyro_noise >= 0 && options.accel_noise >= 0)) {
    throw InputError("gyro_noise and accel_noise must not be negative");
  }
  Integrator integrator(imu, start, options.nominal_bias, options.hold_samples);
  integrator.advance_to(end);
  Preintegration out = integrator.increments();
  out.covariance = integrator.unit_covariance().scaled(std::pow(options.gyro_noise, 2),
                                                       std::pow(options.accel_noise, 2));
  if (!out.covariance.allFinite()) {
    throw InputError(
        fmt::format("a sample or option between {} s and {} s is not finite", start, end));
  }
  return out;
}

}  // namespace certinav
