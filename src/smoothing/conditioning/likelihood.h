// How probable the data are under a noise model, with the trajectory integrated out.
#pragma once

#include <Eigen/Core>

#include "smoothing/estimate.h"

namespace certinav {

/// The noise model's numbers in one list: floor, vibration, motion and walk of the gyro and of the
/// accelerometer; the four GNSS scales; and the four correlation times.
namespace noise_index {
constexpr int kFloor = 0;  ///< within a sensor, as are the next three
constexpr int kVibration = 1;
constexpr int kMotion = 2;
constexpr int kWalk = 3;
constexpr int kPerSensor = 4;
constexpr int kScales = 8;
constexpr int kTimes = 12;
constexpr int kCount = 16;
}  // namespace noise_index

using NoiseVector = Eigen::Array<double, noise_index::kCount, 1>;

NoiseVector noise_vector(const NoiseModel& noise);
NoiseModel noise_model(const NoiseVector& numbers);

struct Likelihood {
  double deviance = 0;  ///< -2 log of the marginal likelihood, up to a constant
  /// By the logarithm of each number.
  NoiseVector gradient = NoiseVector::Zero();
  NoiseVector curvature = NoiseVector::Zero();  ///< rough, and on the high side
};

/// For the problem as it is weighed, linearised at the estimate's state.
Likelihood likelihood_of(const Estimate& estimate);

}  // namespace certinav
