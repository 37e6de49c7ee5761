// The noise that is known without a fit: from the samples, and from the user.
#pragma once

#include <string>
#include <vector>

#include "model/model.h"

namespace certinav {

/// What the samples alone suggest, before any residual is seen.
std::array<InertialNoise, 2> expected_imu_noise(const Logs& logs);

/// On the high side, for the steps that come before the sensors are calibrated.
std::array<InertialNoise, 2> cautious_imu_noise(const Logs& logs);

/// The options' densities, and a consumer IMU's where they state none.
std::array<InertialNoise, 2> plain_imu_noise(const SmoothOptions& options);

/// One density for each sensor: the root mean square over the edges, faults apart.
ImuNoise overall_densities(const Model& model);

/// The fitted noise with the user's figures in their places. It warns where the residuals disagree
/// with those, or with a sensor's stated sigmas.
Noise with_stated_noise(const Model& model, std::vector<std::string>& warnings);

}  // namespace certinav
