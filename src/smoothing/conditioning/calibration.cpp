#include "smoothing/conditioning/calibration.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/whitening.h"
#include "smoothing/assembly.h"
#include "smoothing/conditioning/calibration_system.h"
#include "smoothing/conditioning/strain.h"
#include "smoothing/first_guess.h"
#include "smoothing/posterior.h"

namespace certinav {
namespace {

/// Constants that are taken up together.
struct ConstantGroup {
  int first;
  int count;
  double prior_sigma;

  void set(Constants& sigmas, bool estimated = true) const {
    sigmas.segment(first, count).setConstant(estimated ? prior_sigma : 0);
  }
};

constexpr ConstantGroup kOffsetGroup = {constant::kTimeOffset, 1, 1};
constexpr ConstantGroup kLagGroup = {constant::kVelocityLag, 1, 0.15};
constexpr ConstantGroup kRateGroup = {constant::kClockRate, 1, 5e-4};
constexpr ConstantGroup kArmGroup = {constant::kLeverArm, 3, 1};
constexpr ConstantGroup kGravityGroup = {constant::kGravity, 1, 0.02};
constexpr ConstantGroup kGyroGroup = {constant::kGyroMatrix, 9, 0.01};
constexpr ConstantGroup kAccelGroup = {constant::kAccelMatrix, 6, 0.01};

constexpr double kClearEvidence = 12;  // twice the log of the Bayes factor: odds of 400 to 1

/// How far each constant has moved from its prior's centre.
Constants departures(const Estimate& estimate) {
  Constants out = estimate.corrections;
  out[constant::kTimeOffset] = estimate.calibration.time_offset;
  return out;
}

/// The posterior of the constants that have a prior sigma; the others stay where they are.
struct ConstantFit {
  Constants step;
  ConstantMatrix root;  ///< the covariance is root root'
  double length;        ///< of the step, in sigmas
  double evidence;      ///< twice the log of the marginal likelihood, up to a constant

  double sigma(int index) const { return root.row(index).norm(); }
};

ConstantFit fit_constants(const CalibrationSystem& system, const Constants& sigmas,
                          const Constants& moved) {
  ConstantMatrix hessian = sigmas.asDiagonal() * system.hessian * sigmas.asDiagonal();
  // The relative part covers the rounding of a difference between large, stiff terms.
  hessian.diagonal() = (1 + 1e-9) * hessian.diagonal().array().abs() + 1;
  const Constants scaled = (sigmas.array() > 0).select(moved.cwiseQuotient(sigmas), 0);
  ConstantMatrix whitener = whitening(hessian);
  Constants score = whitener.lazyProduct(sigmas.cwiseProduct(system.gradient) + scaled);
  if (!score.allFinite()) {
    whitener = hessian.diagonal().cwiseSqrt().cwiseInverse().asDiagonal();
    score.setZero();
  }
  const ConstantMatrix root = sigmas.asDiagonal() * whitener.transpose();
  return {-root.lazyProduct(score), root, score.norm(),
          score.squaredNorm() + 2 * whitener.diagonal().array().log().sum()};
}

Constants asked_sigmas(const Estimate& estimate) {
  Constants sigmas = estimate.constant_sigmas;
  kOffsetGroup.set(sigmas, !estimate.options.calibration.time_offset && !estimate.offset_hidden);
  kArmGroup.set(sigmas, estimate.options.calibration.estimate_lever_arm);
  return sigmas;
}

std::vector<ConstantGroup> optional_groups(const Estimate& estimate) {
  std::vector<ConstantGroup> groups = {kLagGroup, kGyroGroup, kAccelGroup};
  if (!estimate.gnss.frame && !estimate.options.gravity) groups.push_back(kGravityGroup);
  if (estimate.constant_sigmas[constant::kTimeOffset] > 0) groups.push_back(kRateGroup);
  return groups;
}

/// Takes up the group with the clearest evidence, again and again. A lever arm that was not asked
/// for is allowed for while judging, so that no other constant is made to stand in for it.
void take_up_groups(const std::vector<ConstantGroup>& groups, const CalibrationSystem& system,
                    const Constants& moved, Constants& sigmas) {
  const auto evidence_with = [&](const ConstantGroup& group) {
    Constants trial = sigmas;
    kArmGroup.set(trial);
    group.set(trial);
    return fit_constants(system, trial, moved).evidence;
  };
  for (std::size_t round = 0; round < groups.size(); ++round) {
    const ConstantGroup best = std::ranges::max(groups, {}, evidence_with);
    if (evidence_with(best) < evidence_with(kArmGroup) + kClearEvidence) return;
    best.set(sigmas);
  }
}

/// Stretches the IMU's stamps about the middle of the trajectory.
void stretch_clock(double rate, Estimate& estimate) {
  const double middle = middle_time(estimate) - estimate.calibration.time_offset;
  const auto stretch = [&](double& time) { time += rate * (time - middle); };
  for (ImuSample& sample : estimate.imu.samples) stretch(sample.time);
  for (ImuFault& fault : estimate.faults) {
    stretch(fault.start);
    stretch(fault.end);
  }
}

void apply_step(const Constants& step, Estimate& estimate) {
  estimate.corrections += step;
  estimate.calibration.time_offset += step[constant::kTimeOffset];
  stretch_clock(step[constant::kClockRate], estimate);
  estimate.velocity_lag += step[constant::kVelocityLag];
  estimate.calibration.lever_arm += step.segment<3>(constant::kLeverArm);
  estimate.gravity += step[constant::kGravity];
  const ReadingMatrix correction = correction_matrix(step);
  if (!correction.isZero(0)) {
    const Reading centre = correction_centre(estimate);
    for (ImuSample& sample : estimate.imu.samples) {
      sample.gyro += correction.topLeftCorner<3, 3>() * (sample.gyro - centre.head<3>());
      sample.accel += correction.bottomRightCorner<3, 3>() * (sample.accel - centre.tail<3>());
    }
  }
  measure_strain(estimate);
  settle(estimate, true);
}

/// One step, and its length in sigmas.
double step_constants(Estimate& estimate, bool may_take_up) {
  constexpr double kVagueOffset = 0.05;   // s
  constexpr double kLongestShift = 0.25;  // s over which the motion is near enough to a line
  Constants sigmas = asked_sigmas(estimate);
  const std::vector<ConstantGroup> groups =
      may_take_up ? optional_groups(estimate) : std::vector<ConstantGroup>();
  Constants wanted = sigmas;
  for (const ConstantGroup& group : groups) group.set(wanted);
  if (may_take_up) kArmGroup.set(wanted);
  if (wanted.isZero(0)) return 0;
  CalibrationSystem system = calibration_system(estimate, factor_posterior(estimate), wanted);
  const Constants moved = departures(estimate);
  take_up_groups(groups, system, moved, sigmas);
  ConstantFit fit = fit_constants(system, sigmas, moved);

  const double offset = moved[constant::kTimeOffset];
  const double sigma = fit.sigma(constant::kTimeOffset);
  if (sigma > kVagueOffset && std::abs(offset + fit.step[constant::kTimeOffset]) < 2.5 * sigma) {
    // The motion does not show the offset, so it goes back to zero.
    kOffsetGroup.set(sigmas, false);
    system.gradient -= offset * system.hessian.col(constant::kTimeOffset);
    fit = fit_constants(system, sigmas, moved);
    fit.step[constant::kTimeOffset] = -offset;
    if (offset != 0) fit.length = std::max(fit.length, 1.0);
  } else {
    const double reach = estimate.times.back() - middle_time(estimate);
    const double shift =
        fit.step.head<2>().cwiseAbs().maxCoeff() + reach * std::abs(fit.step[constant::kClockRate]);
    fit.step /= std::max(1.0, shift / kLongestShift);
  }
  estimate.constant_sigmas = sigmas;
  if (fit.length > 0.5) apply_step(fit.step, estimate);
  return fit.length;
}

void suggest_lever_arm(const Estimate& estimate, std::vector<std::string>& warnings) {
  constexpr double kNotable = 0.1;  // m
  Constants sigmas = estimate.constant_sigmas;
  kArmGroup.set(sigmas);
  const CalibrationSystem system = calibration_system(estimate, factor_posterior(estimate), sigmas);
  const ConstantFit with = fit_constants(system, sigmas, departures(estimate));
  const ConstantFit without = fit_constants(system, estimate.constant_sigmas, departures(estimate));
  const Eigen::Vector3d change = with.step.segment<3>(constant::kLeverArm);
  if (with.evidence < without.evidence + 2 * kClearEvidence || change.norm() < kNotable) return;
  const Eigen::Vector3d arm = estimate.calibration.lever_arm + change;
  warnings.push_back(fmt::format(
      "The residuals call for a lever arm of about {:.2f},{:.2f},{:.2f} m. Give --lever-arm the "
      "antenna's position in IMU axes, or use --lever-arm auto.",
      arm.x(), arm.y(), arm.z()));
}

}  // namespace

double calibrate(Estimate& estimate, bool fitted) {
  constexpr int kMostSteps = 5;
  const double first = step_constants(estimate, fitted);
  // What a step leaves undone is a small share of it, so a short one needs no other.
  double length = first;
  for (int count = 1; count < kMostSteps && length > 4; ++count)
    length = step_constants(estimate, false);
  return first;
}

void confirm_time_offset(Estimate& estimate) {
  constexpr double kSharp = 0.015;  // s; no noise can pass for this much information
  constexpr double kSignificant = 9;
  const Constants& sigmas = estimate.constant_sigmas;
  const double offset = estimate.calibration.time_offset;
  if (sigmas[constant::kTimeOffset] == 0 || std::abs(offset) < 3 * kSharp) return;
  const CalibrationSystem system = calibration_system(estimate, factor_posterior(estimate), sigmas);
  const double sigma =
      fit_constants(system, sigmas, departures(estimate)).sigma(constant::kTimeOffset);
  if (sigma < kSharp) return;

  const double value = readjust(estimate);
  State former = estimate.state;
  estimate.calibration.time_offset = 0;
  measure_strain(estimate);
  guess_state(estimate);
  estimate.offset_hidden =
      settle(estimate, true) - value < std::min(kSignificant, 0.5 * std::pow(offset / sigma, 2));
  if (estimate.offset_hidden) {
    kOffsetGroup.set(estimate.constant_sigmas, false);
    return;
  }
  estimate.calibration.time_offset = offset;
  estimate.state = std::move(former);
  measure_strain(estimate);
  settle(estimate, true);
}

CalibrationSpread calibration_spread(const Estimate& estimate, const NormalEquations& equations) {
  CalibrationSpread out{{}, estimate.calibration};
  out.calibration.time_offset += estimate.mended_offset;
  const Constants& sigmas = estimate.constant_sigmas;
  if (sigmas.isZero(0)) return out;
  CalibrationSystem system = calibration_system(estimate, equations, sigmas);
  const ConstantFit fit = fit_constants(system, sigmas, departures(estimate));
  if (sigmas[constant::kTimeOffset] > 0) {
    out.calibration.time_offset_sigma = fit.sigma(constant::kTimeOffset);
    // The system keeps each keyframe at its IMU sample, but the output keeps it at its GNSS time.
    for (std::size_t k = 0; k < estimate.times.size(); ++k) {
      const Vector9d rates = keyframe_rates(estimate, k);
      system.response.col(constant::kTimeOffset).segment<9>(9 * k) += rates;
      system.response.col(constant::kClockRate).segment<9>(9 * k) +=
          (estimate.times[k] - middle_time(estimate)) * rates;
    }
  }
  if (sigmas[constant::kLeverArm] > 0) {
    out.calibration.lever_arm_sigma = fit.root.middleRows<3>(constant::kLeverArm).rowwise().norm();
  }
  for (int mode = 0; mode < constant::kCount; ++mode) {
    if (sigmas[mode] > 0) out.modes.emplace_back(system.response.lazyProduct(fit.root.col(mode)));
  }
  return out;
}

void report_calibration(const Estimate& estimate, std::vector<std::string>& warnings) {
  const CalibrationOptions& asked = estimate.options.calibration;
  const auto estimated = [&](const ConstantGroup& group) {
    return estimate.constant_sigmas[group.first] > 0;
  };
  const auto percent = [&](const ConstantGroup& group) {
    return 100 * estimate.corrections.segment(group.first, group.count).cwiseAbs().maxCoeff();
  };
  if (!asked.time_offset && !estimated(kOffsetGroup)) {
    warnings.emplace_back(
        "The motion does not show the time offset, so it was taken as zero. Give --time-offset if "
        "you know it.");
  }
  std::string found;
  const auto add = [&](const ConstantGroup& group, const std::string& text) {
    if (estimated(group)) found += (found.empty() ? "" : "; ") + text;
  };
  add(kRateGroup,
      fmt::format(
          "a time offset that drifts by {:.3g} ms a minute, and is given for the middle of the log",
          6e4 * estimate.corrections[constant::kClockRate]));
  add(kLagGroup,
      fmt::format("velocities that trail the positions by {:.3f} s", estimate.velocity_lag));
  add(kGyroGroup,
      fmt::format("gyro scale and alignment errors of up to {:.2g} %", percent(kGyroGroup)));
  add(kAccelGroup, fmt::format("accelerometer scale and alignment errors of up to {:.2g} %",
                               percent(kAccelGroup)));
  add(kGravityGroup, fmt::format("a gravity of {:.4f} m/s^2", estimate.gravity));
  if (!found.empty())
    warnings.push_back(fmt::format("The residuals showed, and the model allows for: {}.", found));
  if (!asked.estimate_lever_arm) suggest_lever_arm(estimate, warnings);
}

}  // namespace certinav
