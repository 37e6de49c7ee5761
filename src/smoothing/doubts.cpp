#include "smoothing/doubts.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr std::array kSensors = {"gyro", "accelerometer"};
constexpr std::array kOptions = {"gyro", "accel"};

/// Whether a figure is past its limit. A third of the limit is notable.
bool exceeds(double figure, double limit, Strain& strain) {
  strain.notable = strain.notable || figure > limit / 3;
  return figure > limit;
}

void doubt_scales(const Model& model, Strain& out) {
  constexpr double kLargestError = 0.12;  // data sheets allow 3 %, and 5 % between axes
  const ImuCorrection correction = imu_correction(model.logs, model.decisions.constants.values);
  for (const int sensor : {kGyro, kAccel}) {
    const double error = correction.matrices[sensor].cwiseAbs().maxCoeff();
    if (!exceeds(error, kLargestError, out)) continue;
    out.doubts.push_back(fmt::format(
        "The fit needs scale or alignment errors of {:.0f} % in the {}. Check its range, which "
        "--{}-scale corrects, and the order of its axes.",
        100 * error, kSensors[sensor], kOptions[sensor]));
  }
}

void doubt_biases(const Model& model, const State& state, Strain& out) {
  constexpr double kFarthest = 10;  // prior sigmas; phones reach five in the accelerometer
  constexpr std::array kUnits = {"rad/s", "m/s^2"};
  const BiasOptions& prior = model.logs.options.bias;
  const BiasOptions usual;
  const std::array sigmas = {std::max(prior.gyro_sigma, usual.gyro_sigma),
                             std::max(prior.accel_sigma, usual.accel_sigma)};
  for (const int sensor : {kGyro, kAccel}) {
    double largest = 0;
    for (const Bias& bias : state.biases)
      largest = std::max(largest, (bias - prior.mean).segment<3>(3 * sensor).norm());
    if (!exceeds(largest, kFarthest * sigmas[sensor], out)) continue;
    out.doubts.push_back(fmt::format(
        "The fit needs a bias of {:.2g} {} in the {}. Check its unit, scale and signs; if the bias "
        "is real, give a larger --{}-bias-sigma.",
        largest, kUnits[sensor], kSensors[sensor], kOptions[sensor]));
  }
}

/// A fit that finds no use for the gyro calls its signal noise. An accelerometer that shakes can be
/// sound and yet of little use, so it is not judged that way.
void doubt_unexplained_turns(const Model& model, Strain& out) {
  constexpr double kLargestShare = 0.05;  // of the rate, over a second; real logs stay under 0.005
  const double share = model.noise.imu[kGyro].motion;
  if (!exceeds(share, kLargestShare, out)) return;
  out.doubts.push_back(fmt::format(
      "The fit treats {:.0f} % of each turn as the gyro's noise. Check that both logs are of the "
      "same run, that the IMU is fast enough for the motion, and that the receiver does not smooth "
      "its fixes.",
      100 * share));
}

/// Or it lets the gyro's bias follow the turns.
void doubt_bias_walk(const Model& model, Strain& out) {
  constexpr double kFastestWalk = 5e-3;  // rad/s/sqrt(s); 25 times a phone's
  constexpr double kMinute = 60;         // s
  const double walk = model.noise.imu[kGyro].walk;
  if (!exceeds(walk, kFastestWalk, out)) return;
  out.doubts.push_back(
      fmt::format("The fit needs a gyro bias that changes by {:.1f} deg/s in a minute. Check that "
                  "both logs are of "
                  "the same run, and look at their units and clocks with `certinav inspect`.",
                  walk * std::sqrt(kMinute) / kDegree));
}

/// A fit can also put the blame on the receiver, as a slow error far beyond its stated sigma.
void doubt_distance(const Model& model, const State& state, Strain& out) {
  constexpr double kFarthest = 10;     // m; the usual error of a phone in a city is less
  constexpr double kMostSigmas = 4.5;  // an honest receiver's usual distance is 1.2 sigmas
  const std::vector<double>& times = model.increments.layout.times;
  std::vector<double> distances, sigmas;
  for (std::size_t k = 0; k < times.size(); ++k) {
    const Fix& fix = model.logs.gnss->sound_fix_near(times[k]);
    if (std::abs(fix.time - times[k]) > 1e-3) continue;
    distances.push_back((fix.position.value - state.keyframes[k].position).head<2>().norm());
    sigmas.push_back(fix.position.sigma(0));
  }
  const double arm = model.decisions.constants.values.segment<3>(constant::kImuCount).norm();
  const double rounding = model.logs.gnss->rounding.head<2>().norm();
  const double distance = median(distances), sigma = median(sigmas);
  if (!exceeds(distance - arm - rounding, std::max(kFarthest, kMostSigmas * sigma), out)) return;
  out.doubts.push_back(fmt::format(
      "The trajectory is usually {:.0f} m from the fixes, whose sigma is {:.2g} m. Check that both "
      "logs are of the same run; if the fixes are that poor, say so in their sigmas.",
      distance, sigma));
}

/// Episodes can hide any mistake, if they are allowed to fill the log.
void doubt_episodes(const Model& model, Strain& out) {
  constexpr double kLargestShare = 0.8;  // what is left says too little of who is right
  const std::vector<Inflation>& fixes = model.weights.series.front();
  const auto within =
      std::ranges::count_if(fixes, [](const Inflation& fix) { return fix.wander > 0; });
  const double share = static_cast<double>(within) / static_cast<double>(fixes.size());
  if (!exceeds(share, kLargestShare, out)) return;
  out.doubts.push_back(
      fmt::format("The fixes wander away from the IMU's motion for {:.0f} % of the log. Check that "
                  "both logs are "
                  "of the same run, and look at their units and clocks with `certinav inspect`.",
                  100 * share));
}

/// Whether the fit has set aside more of the fixes, or of the IMU's edges, than a city calls for.
bool sets_much_aside(const Model& model) {
  constexpr double kMuch = 1.0 / 6;
  const std::vector<Inflation>& fixes = model.weights.series.front();
  const auto outliers = std::ranges::count_if(fixes, &Inflation::outlier);
  double shocks = 0;
  for (std::size_t k = 0; k < model.edges(); ++k)
    shocks += model.shock(k, kGyro) + model.shock(k, kAccel) > 0 ? 1 : 0;
  return static_cast<double>(outliers) > kMuch * static_cast<double>(fixes.size()) ||
         shocks > kMuch * static_cast<double>(model.edges());
}

/// Whether the fit lets go of the fixes at an end of the log. Nothing beyond them shows that the
/// IMU was right, so an IMU that strays looks the same as a receiver that does.
bool has_loose_end(const Model& model) {
  constexpr double kLongRun = 5;  // s; a stray IMU is dropped for longer than a burst of multipath
  const std::vector<Fix>& fixes = model.logs.fixes();
  const std::vector<std::size_t>& firsts = model.increments.first_records.front();
  std::vector<double> judged, kept;
  for (std::size_t r = firsts.front(); r < firsts.back(); ++r) {
    if (fixes[r].flaw != Flaw::kNone) continue;
    judged.push_back(fixes[r].time);
    const Inflation& fix = model.weights.series.front()[r];
    if (!fix.outlier && fix.level + fix.wander == 0) kept.push_back(fixes[r].time);
  }
  return !kept.empty() &&
         std::max(kept.front() - judged.front(), judged.back() - kept.back()) > kLongRun;
}

void doubt_rejections(const Model& model, const Fit& fit, std::vector<std::string>& out) {
  constexpr double kMost = 0.5;  // past which the rejected fixes may be the right ones
  const auto used = std::span(model.logs.fixes())
                        .subspan(model.increments.first_records[0].front(), fit.fixes.size());
  const auto frozen = std::ranges::count(used, Flaw::kFrozen, &Fix::flaw);
  const auto rejected = std::ranges::count_if(fit.fixes, &FixResidual::rejected) - frozen;
  const auto judged = std::ssize(used) - frozen;
  if (static_cast<double>(rejected) <= kMost * static_cast<double>(judged)) return;
  out.push_back(fmt::format(
      "{} of {} fixes disagree with the IMU. Look at the residuals in the report, and check that "
      "both logs are of the same run and on one clock.",
      rejected, judged));
}

}  // namespace

Strain strain_of(const Model& model, const State& state) {
  Strain out;
  if (model.logs.options.plain) return out;
  out.notable = sets_much_aside(model) || has_loose_end(model);
  doubt_unexplained_turns(model, out);
  doubt_bias_walk(model, out);
  doubt_episodes(model, out);
  doubt_distance(model, state, out);
  doubt_scales(model, out);
  doubt_biases(model, state, out);
  return out;
}

std::vector<std::string> doubts_of_residuals(const Model& model, const Fit& fit, double freedom) {
  std::vector<std::string> out;
  doubt_rejections(model, fit, out);
  // Twice the expected cost, and four of its sigmas more.
  if (!(fit.reduced_chi_square < 2 + 4 * std::sqrt(2 / freedom))) {
    out.push_back(fmt::format(
        "The errors are {:.3g} times what the noise allows. Check the units and clocks with "
        "`certinav inspect`, try --lever-arm auto, and leave out noise figures so that they are "
        "fitted.",
        std::sqrt(fit.reduced_chi_square)));
  }
  return out;
}

}  // namespace certinav
