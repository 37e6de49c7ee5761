// The decisions of a default run, in their order. Each depends on the others, so they are taken in
// turn until none moves. Every one is made from the residuals, never from whether a proof follows.
#pragma once

#include <functional>
#include <optional>

#include "model/assembly.h"

namespace certinav {

struct Estimate {
  Decisions decisions;
  Solution solution;  ///< on the decisions' keyframes, and near its problem's minimum
  /// -2 log of the marginal likelihood at the last noise fit, up to a constant of the readings
  /// used.
  double deviance = 0;
};

/// A first trajectory, with cautious noise, no clear outlier, and the time offset roughly right.
Estimate estimate_roughly(const Logs& logs);

/// Takes in the sensors that the logs have gained since a rough estimate. It is still a rough one.
Estimate with_new_sensors(const Logs& logs, Estimate rough);

/// With a ceiling on the IMU's noise at about what the sensors so far show. A later sensor whose
/// readings are smoothed would else make the IMU seem noisy, and spoil what it was meant to help.
Estimate with_imu_noise_limited(const Logs& logs, Estimate rough);

/// Fits the noise, finds rest, calibrates, and weighs the readings.
/// `report` is told the share of the work that is done.
Estimate refine(const Logs& logs, Estimate rough, const std::function<void(double)>& report);

}  // namespace certinav
