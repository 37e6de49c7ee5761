#include "smoothing/estimator.h"

#include <fmt/core.h>

#include <utility>

#include "certinav/error.h"

#include "checks/mistakes.h"
#include "checks/stamps.h"
#include "checks/validation.h"
#include "smoothing/assembly.h"
#include "smoothing/conditioning/conditioning.h"
#include "smoothing/conditioning/noise_fit.h"
#include "smoothing/first_guess.h"
#include "smoothing/given.h"
#include "smoothing/keyframes.h"

namespace certinav {
namespace {

constexpr double kLocalGravity = 9.81;  // m/s^2, where the input does not say where on Earth it is

NoiseModel stated_noise(const SmoothOptions& options) {
  const ImuNoise given = stated_densities(options);
  const ImuNoise preset = typical_noise(ImuGrade::kConsumer);
  NoiseModel out;
  out.imu[kGyro].floor = given.gyro_noise.value_or(*preset.gyro_noise);
  out.imu[kGyro].walk = given.gyro_walk.value_or(*preset.gyro_walk);
  out.imu[kAccel].floor = given.accel_noise.value_or(*preset.accel_noise);
  out.imu[kAccel].walk = given.accel_walk.value_or(*preset.accel_walk);
  return out;
}

void keep_fixes_within(const Interval& span, std::vector<Fix>& fixes,
                       std::vector<std::string>& warnings) {
  const std::size_t dropped = std::erase_if(
      fixes, [&](const Fix& fix) { return fix.time < span.start || fix.time > span.end; });
  if (fixes.size() < 2) {
    throw InputError("the given trajectory does not overlap the fixes in time; check its clock");
  }
  if (dropped > 0) {
    warnings.push_back(
        fmt::format("{} of {} fixes lie outside the given trajectory, and were left out.", dropped,
                    fixes.size() + dropped));
  }
}

/// An estimate with checked data and the stated model, but no keyframes yet.
Estimate take_logs(ImuLog imu, GnssLog gnss, const SmoothOptions& options,
                   std::vector<std::string>& warnings) {
  validate(options);
  const double mended = mend_mistakes(imu, gnss, options, warnings);
  if (options.plain) {
    require_ordered_stamps(imu, gnss);
  } else {
    repair_stamps(imu, gnss, warnings);
  }
  Estimate estimate{options, std::move(imu), observe(gnss, options, warnings)};
  estimate.imu.clock = gnss.clock;
  estimate.noise = stated_noise(options);
  estimate.mended_offset = mended;
  estimate.calibration.time_offset = options.calibration.time_offset.value_or(0);
  estimate.calibration.lever_arm = options.calibration.lever_arm;
  const std::optional<LocalFrame>& frame = estimate.gnss.frame;
  estimate.gravity = options.gravity.value_or(frame ? frame->gravity(Eigen::Vector3d::Zero()).norm()
                                                    : kLocalGravity);
  return estimate;
}

/// Descends from the user's trajectory as well. The lower minimum stays, so the answer does not
/// depend on the start, except in a plain run with no certificate: that is a local solver.
void try_initial(Estimate& estimate, double own_cost) {
  const SmoothOptions& options = estimate.options;
  const Interval span = span_of(*options.initial, estimate.imu.clock);
  if (span.end < estimate.times.front() || span.start > estimate.times.back()) {
    throw InputError("the initial trajectory does not overlap the fixes in time; check its clock");
  }
  State own = std::exchange(estimate.state, state_from(*options.initial, estimate));
  const double value = settle(estimate);
  if (value < own_cost * (1 - 1e-6) || (options.plain && !options.certificate.enabled)) return;
  estimate.state = std::move(own);
  settle(estimate);
}

}  // namespace

Estimate make_estimate(ImuLog imu, GnssLog gnss, const SmoothOptions& options,
                       std::vector<std::string>& warnings, const Trajectory* span) {
  Estimate estimate = take_logs(std::move(imu), std::move(gnss), options, warnings);
  if (span != nullptr) {
    keep_fixes_within(span_of(*span, estimate.imu.clock), estimate.gnss.fixes, warnings);
  }
  if (options.plain) {
    place_keyframes(estimate, warnings);
    guess_state(estimate);
  } else {
    condition(estimate, warnings);
  }
  const double value = settle(estimate);
  if (options.initial) try_initial(estimate, value);
  return estimate;
}

PosedProblem plain_problem(ImuLog imu, GnssLog gnss, SmoothOptions options, bool settled) {
  options.plain = true;
  std::vector<std::string> warnings;
  const auto posed = [](Estimate estimate) -> PosedProblem {
    return {std::move(estimate.problem), std::move(estimate.state), std::move(estimate.times)};
  };
  if (settled) return posed(make_estimate(std::move(imu), std::move(gnss), options, warnings));
  Estimate estimate = take_logs(std::move(imu), std::move(gnss), options, warnings);
  place_keyframes(estimate, warnings);
  guess_state(estimate);
  return posed(std::move(estimate));
}

}  // namespace certinav
