#include "checks/validation.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"

namespace certinav {
namespace {

/// The range is far wider than any sensor needs, and keeps the squared weights finite.
void require_positive(const char* name, std::optional<double> value) {
  if (!value || (*value >= 1e-15 && *value <= 1e9)) return;
  throw InputError(fmt::format("{} is {}, but must be positive{}", name, *value,
                               *value > 0 ? ", between 1e-15 and 1e9" : ""));
}

void require_finite(const char* name, bool finite) {
  if (!finite) throw InputError(fmt::format("{} must hold only finite numbers", name));
}

}  // namespace

void validate(const SmoothOptions& options) {
  require_positive("--gyro-noise", options.noise.gyro_noise);
  require_positive("--accel-noise", options.noise.accel_noise);
  require_positive("--gyro-walk", options.noise.gyro_walk);
  require_positive("--accel-walk", options.noise.accel_walk);
  require_positive("--gyro-bias-sigma", options.bias.gyro_sigma);
  require_positive("--accel-bias-sigma", options.bias.accel_sigma);
  require_positive("--bias-blocks", options.bias.blocks);
  require_positive("--gnss-sigma", options.gnss_sigma);
  require_positive("--gravity", options.gravity);
  require_positive("--gyro-scale", options.calibration.gyro_scale);
  require_positive("--accel-scale", options.calibration.accel_scale);
  require_positive("--clock-scale", options.calibration.clock_scale);
  require_finite("--bias-mean", options.bias.mean.allFinite());
  require_finite("--lever-arm", options.calibration.lever_arm.allFinite());
  require_finite("--time-offset", std::isfinite(options.calibration.time_offset.value_or(0)));
  require_finite(
      "the list of output times",
      std::ranges::all_of(options.resample.times, [](double time) { return std::isfinite(time); }));
  if (!(options.certificate.time_limit.value_or(0) >= 0)) {
    throw InputError("--time-limit must not be negative");
  }
  if (const double reach = options.certificate.reach.value_or(0); !(reach >= 0 && reach <= 1)) {
    throw InputError(fmt::format("--proof-reach is {}, but must be between 0 and 1 rad/s", reach));
  }
  if (options.plain && options.extend) {
    throw InputError(
        "--plain has a keyframe at each fix and no others, so it cannot be used with --extend");
  }
  if (options.threads < 0) {
    throw InputError(fmt::format("--threads is {}, but must not be negative", options.threads));
  }
  if (options.plain && options.calibration.estimate_lever_arm) {
    throw InputError("--plain fits nothing, so it cannot be used with --lever-arm auto");
  }
}

}  // namespace certinav
