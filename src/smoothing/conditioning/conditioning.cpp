#include "smoothing/conditioning/conditioning.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "factors/cost.h"
#include "smoothing/assembly.h"
#include "smoothing/conditioning/calibration.h"
#include "smoothing/conditioning/fix_clock.h"
#include "smoothing/conditioning/jumps.h"
#include "smoothing/conditioning/lag_search.h"
#include "smoothing/conditioning/noise_fit.h"
#include "smoothing/conditioning/outliers.h"
#include "smoothing/conditioning/rest.h"
#include "smoothing/conditioning/strain.h"
#include "smoothing/conditioning/thinning.h"
#include "smoothing/first_guess.h"
#include "smoothing/keyframes.h"

namespace certinav {
namespace {

/// Starts afresh with those of `fixes` that the IMU covers at the current time offset. Returns the
/// warnings about the others.
std::vector<std::string> lay_out(Estimate& estimate, const std::vector<Fix>& fixes) {
  std::vector<std::string> warnings;
  estimate.gnss.fixes = fixes;
  place_keyframes(estimate, warnings);
  measure_strain(estimate);
  estimate.noise = cautious_noise(estimate);
  return warnings;
}

/// Outliers or a wrong offset may have misled the first guess. Keeps a new one that ends lower.
void guess_again(Estimate& estimate) {
  const double value = cost(estimate.problem, estimate.state, estimate.options.threads);
  State former = estimate.state;
  guess_state(estimate);
  if (settle(estimate, true) < value) return;
  estimate.state = std::move(former);
  settle(estimate, true);
}

/// A first trajectory, with the time offset and the lever arm roughly right and no clear outlier.
void estimate_roughly(Estimate& estimate, std::vector<std::string>& warnings) {
  constexpr double kMoved = 0.1;  // s of offset, after which the IMU may cover other fixes
  const std::vector<Fix> fixes = estimate.gnss.fixes;
  double& offset = estimate.calibration.time_offset;
  if (!estimate.options.calibration.time_offset) {
    lay_out(estimate, fixes);
    offset = search_time_offset(estimate);
  }
  std::vector<std::string> uncovered;
  const auto start = [&] {
    uncovered = lay_out(estimate, fixes);
    guess_state(estimate);
    settle(estimate, true);
    screen_outliers(estimate, Screening::kRough);
  };
  start();
  estimate.share = 0.15;
  const double searched = offset;
  calibrate(estimate, false);
  if (std::abs(offset - searched) > kMoved) start();
  guess_again(estimate);
  screen_outliers(estimate, Screening::kRough);
  warnings.insert(warnings.end(), uncovered.begin(), uncovered.end());
}

/// The likelihood's search starts from what the samples suggest, not from the cautious figures.
void start_noise_fit(Estimate& estimate) {
  const NoiseModel cautious = std::exchange(estimate.noise, expected_noise(estimate));
  for (const int sensor : {kGyro, kAccel}) {
    SensorNoise& noise = estimate.noise.imu[sensor];
    noise.motion = std::sqrt(noise.motion * cautious.imu[sensor].motion);
  }
  for (int channel = 0; channel < 4; ++channel)
    estimate.noise.gnss[channel].scale = cautious.gnss[channel].scale;
}

void report_rejections(const Estimate& estimate, std::vector<std::string>& warnings) {
  const std::vector<Fix>& fixes = estimate.gnss.fixes;
  const auto rejected = std::ranges::count_if(fixes, &Fix::rejected);
  const auto widened = std::ranges::count_if(fixes, [](const Fix& fix) {
    return fix.parts[kPositionPart].slack + fix.parts[kVelocityPart].slack > 0;
  });
  const auto shocks = std::ranges::count_if(estimate.edges, &EdgeData::shocked);
  if (rejected > 0) {
    warnings.push_back(fmt::format(
        "{} of {} fixes disagree with the rest of the log, and were rejected as outliers.",
        rejected, fixes.size()));
  }
  if (widened > 0) {
    warnings.push_back(
        fmt::format("{} fixes stand out from the fitted noise, but are still of use. Their sigmas "
                    "were widened.",
                    widened));
  }
  if (shocks > 0) {
    warnings.push_back(
        fmt::format("The IMU disagrees with the fixes on both sides of {} edges, as after a bump "
                    "or a glitch. The "
                    "uncertainty was widened there.",
                    shocks));
  }
}

}  // namespace

void condition(Estimate& estimate, std::vector<std::string>& warnings) {
  constexpr int kMostRounds = 3;
  estimate.faults = find_imu_faults(estimate.imu, estimate.options.threads, warnings);
  remove_stamp_jitter(estimate.gnss.fixes, warnings);
  reject_impossible_fixes(estimate.gnss.fixes, estimate.options.threads);
  estimate_roughly(estimate, warnings);
  start_noise_fit(estimate);
  for (int round = 0; round < kMostRounds; ++round) {
    estimate.share = 0.3 + 0.65 * round / kMostRounds;
    fit_noise(estimate);
    if (round == 0) integrate(estimate);  // the bridges still have the cautious noise
    readjust(estimate);
    if (round == 0) {
      find_rest(estimate);
      readjust(estimate);
    }
    const double moved = calibrate(estimate, true);
    const std::size_t changes = screen_outliers(estimate, Screening::kFitted);
    if (round == 0) {
      confirm_time_offset(estimate);
    } else if (moved < 3 && 200 * changes <= estimate.gnss.fixes.size()) {
      break;
    }
  }
  report_rejections(estimate, warnings);
  report_calibration(estimate, warnings);
  impose_stated_noise(estimate, warnings);
  // The user's bias blocks count edges, and the wedge model's isotropic weights suit only short
  // ones.
  if (!estimate.options.bias.blocks && estimate.options.model == ImuModel::kBody)
    thin_keyframes(estimate);
}

}  // namespace certinav
