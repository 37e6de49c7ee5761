#include "smoothing/conditioning/rest.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"
#include "smoothing/posterior.h"

namespace certinav {
namespace {

constexpr double kWithinNoise =
    7;  // times a 3-vector's summed variance; noise passes it once in 10^4
constexpr double kFastestRest = 0.5;      // m/s; no estimate is so vague that more could be rest
constexpr std::size_t kShortestRest = 2;  // edges

/// The squared density of a sensor's noise with nothing moving.
double idle_variance(const Estimate& estimate, std::size_t k, int sensor) {
  const Strain idle{.vibration = estimate.edges[k].strain[sensor].vibration};
  return estimate.noise.imu[sensor].variance(idle);
}

/// Whether the readings keep still within an edge, and from the edge before to it.
bool readings_are_steady(const Estimate& estimate, std::size_t k) {
  const EdgeData& data = estimate.edges[k];
  const Reading change = data.mean_reading - estimate.edges[k == 0 ? 0 : k - 1].mean_reading;
  const double duration = estimate.problem.edges[k].imu.duration;
  return std::ranges::all_of(std::array{kGyro, kAccel}, [&](int sensor) {
    const Strain& strain = data.strain[sensor];
    const double noise = 3 * idle_variance(estimate, k, sensor);
    const double walk = 3 * std::pow(estimate.noise.imu[sensor].walk, 2) * duration;
    return strain.shock == 0 && strain.fault < noise &&
           strain.sway < 3 * std::max(noise, 3 * strain.vibration) / kSwayTime &&
           change.segment<3>(3 * sensor).squaredNorm() <
               kWithinNoise * (2 * noise / duration + walk);
  });
}

bool is_slow(const Estimate& estimate, std::size_t k, const EdgeMatrix& covariance) {
  const auto slow = [&](const NavState& keyframe, int offset) {
    const double variance = covariance.diagonal().segment<3>(offset + tangent::kVelocity).sum();
    return keyframe.velocity.squaredNorm() <
           std::min(kWithinNoise * variance, kFastestRest * kFastestRest);
  };
  return slow(estimate.state.keyframes[k], tangent::kFirst) &&
         slow(estimate.state.keyframes[k + 1], tangent::kSecond);
}

bool is_turning(const Estimate& estimate, std::size_t k, const EdgeMatrix& covariance) {
  const std::vector<NavState>& keyframes = estimate.state.keyframes;
  const double duration = estimate.problem.edges[k].imu.duration;
  const double variance =
      3 * idle_variance(estimate, k, kGyro) * duration +
      2 * covariance.diagonal().segment<3>(tangent::kBias).sum() * duration * duration;
  return log_map(keyframes[k].rotation.transpose() * keyframes[k + 1].rotation).squaredNorm() >
         kWithinNoise * variance;
}

EdgeFlags still_edges(const Estimate& estimate) {
  const std::size_t count = estimate.edges.size();
  EdgeFlags in_place(count);
  EdgeFlags still(count);
  factor_posterior(estimate, steady_edges(estimate))
      .visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
        in_place[k] = readings_are_steady(estimate, k) && is_slow(estimate, k, covariance);
        still[k] = in_place[k] && !is_turning(estimate, k, covariance);
      });
  // If nothing ever moves, a steady turn cannot be told from a bias, and the estimate's means
  // nothing.
  const BiasOptions& prior = estimate.options.bias;
  const bool could_be_bias =
      (mean_reading(estimate) - prior.mean).head<3>().norm() < 4 * prior.gyro_sigma;
  const bool never_moves =
      20 * static_cast<std::size_t>(std::ranges::count(in_place, false)) < count;
  return could_be_bias && never_moves ? in_place : still;
}

}  // namespace

void find_rest(Estimate& estimate) {
  const std::size_t count = estimate.edges.size();
  const EdgeFlags still = still_edges(estimate);
  for (std::size_t first = 0, end = 0; first < count; first = ++end) {
    while (end < count && still[end]) ++end;
    // Motion starts and ends too gently to be seen at once, so the outer edges do not count.
    const std::size_t from = first + (first > 0 ? 1 : 0);
    const std::size_t to = end - (end < count && end > 0 ? 1 : 0);
    if (to < from + kShortestRest) continue;
    for (std::size_t k = from; k < to; ++k) {
      // A vehicle at rest still shakes: by a share of what the IMU can resolve in a second.
      estimate.edges[k].rest = {.speed = 0.5 * std::sqrt(idle_variance(estimate, k, kAccel)),
                                .turn = 0.25 * std::sqrt(idle_variance(estimate, k, kGyro))};
    }
  }
}

}  // namespace certinav
