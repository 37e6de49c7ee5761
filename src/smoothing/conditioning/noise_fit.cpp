#include "smoothing/conditioning/noise_fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sensors/statistics.h"
#include "smoothing/assembly.h"
#include "smoothing/conditioning/likelihood.h"

namespace certinav {
namespace {

using namespace noise_index;

constexpr double kLeastCorrelation = 0.15;  // between consecutive fixes; less is taken as none

using Density = std::optional<double> ImuNoise::*;
constexpr std::array<Density, 2> kWhiteFields = {&ImuNoise::gyro_noise, &ImuNoise::accel_noise};
constexpr std::array<Density, 2> kWalkFields = {&ImuNoise::gyro_walk, &ImuNoise::accel_walk};

/// A weak belief about the logarithm of each number, which keeps a short or still log sane. It is
/// Student's, with four degrees of freedom, so that it gives way to data that say otherwise.
struct NoisePrior {
  NoiseVector centre;
  NoiseVector spread;
  NoiseVector least;
  NoiseVector most;
};

NoisePrior noise_prior(const Estimate& estimate) {
  NoisePrior prior;
  prior.centre = noise_vector(expected_noise(estimate)).log();
  prior.spread << 1, 1.5, 1.5, 1.2, 1, 1.5, 1.5, 1.2, Eigen::Array4d::Constant(0.3),
      Eigen::Array4d::Constant(3);
  for (const int part : {kPositionPart, kVelocityPart}) {
    if (estimate.gnss.guessed_sigmas[part])
      prior.spread.segment<2>(kScales + 2 * part).setConstant(1);
  }
  // No IMU is better than the floors here, and no receiver is a hundred times better than it says.
  prior.least << 3e-7, 1e-3, 1e-8, 1e-9, 2e-5, 1e-3, 1e-7, 3e-7, Eigen::Array4d::Constant(0.01),
      Eigen::Array4d::Constant(0.1 * usual_step(estimate.gnss.fixes));
  prior.most << 0.3, 10, 0.3, 0.01, 3, 10, 0.3, 0.3, Eigen::Array4d::Constant(1e4),
      Eigen::Array4d::Constant(3e3);
  prior.least = prior.least.log();
  prior.most = prior.most.log().max(prior.least);
  // Sparse fixes never share an edge, so their correlation cannot be modelled.
  if (usual_step(estimate.gnss.fixes) > 2.5) prior.most.tail<4>() = prior.least.tail<4>();
  if (estimate.gnss.assumed_height) {
    for (const int index : {kScales + 1, kTimes + 1})
      prior.least[index] = prior.most[index] = prior.centre[index];
  }
  return prior;
}

/// Limited-memory BFGS over the logarithms, started at each step from the likelihood's curvature.
///
/// The data tell the size of a correlated error's innovations far better than its whole size or its
/// correlation time. So the search's coordinates have that size in place of the scale.
class NoiseSearch {
 public:
  explicit NoiseSearch(Estimate& estimate)
      : estimate_(estimate),
        prior_(noise_prior(estimate)),
        interval_(usual_step(estimate.gnss.fixes)) {}

  void run() {
    constexpr int kMostEvaluations = 30;
    const double negligible = 0.1 + 2e-4 * static_cast<double>(estimate_.gnss.fixes.size());
    Point best = evaluate(coordinates_of(noise_vector(estimate_.noise).max(1e-300).log()));
    double length = 1;
    for (int count = 0, stalls = 0; count < kMostEvaluations && stalls < 2; ++count) {
      const NoiseVector step = length * direction(best);
      if (-(step * best.gradient).sum() < negligible) break;
      const Point trial = evaluate(best.coordinates + step);
      const Secant secant{trial.coordinates - best.coordinates, trial.gradient - best.gradient};
      if ((secant.step * secant.change).sum() > 1e-9) secants_.push_back(secant);
      if (trial.value < best.value) {
        stalls = best.value - trial.value < negligible ? stalls + 1 : 0;
        best = trial;
        length = 1;
      } else {
        length *= 0.4;
      }
    }
    estimate_.noise = noise_model(logs_of(best.coordinates).exp());
  }

 private:
  struct Point {
    NoiseVector coordinates;
    double value;
    NoiseVector gradient;
    NoiseVector curvature;
  };
  struct Secant {
    NoiseVector step;
    NoiseVector change;  ///< of the gradient
  };

  /// The squared correlations of consecutive fixes.
  Eigen::Array4d kept_shares(const NoiseVector& logs) const {
    return (-2 * interval_ * (-logs.tail<4>()).exp()).exp();
  }
  NoiseVector coordinates_of(const NoiseVector& logs) const {
    NoiseVector out = logs.max(prior_.least).min(prior_.most);
    out.segment<4>(kScales) += 0.5 * (1 - kept_shares(out)).log();
    return out;
  }
  NoiseVector logs_of(const NoiseVector& coordinates) const {
    NoiseVector out = coordinates;
    out.tail<4>() = out.max(prior_.least).min(prior_.most).tail<4>();
    out.segment<4>(kScales) -= 0.5 * (1 - kept_shares(out)).log();
    return out.max(prior_.least).min(prior_.most);
  }

  Point evaluate(const NoiseVector& coordinates) {
    const NoiseVector logs = logs_of(coordinates);
    estimate_.noise = noise_model(logs.exp());
    weigh(estimate_);
    const Likelihood likelihood = likelihood_of(estimate_);
    const NoiseVector squares = ((logs - prior_.centre) / prior_.spread).square();
    const NoiseVector stiffness = 10 / ((4 + squares) * prior_.spread.square());
    Point out{coordinates_of(logs), likelihood.deviance + 5 * (1 + squares / 4).log().sum(),
              likelihood.gradient + stiffness * (logs - prior_.centre),
              likelihood.curvature + stiffness};
    const NoiseVector free = 1 - ((logs <= prior_.least + 1e-9 && out.gradient > 0) ||
                                  (logs >= prior_.most - 1e-9 && out.gradient < 0))
                                     .cast<double>();
    const Eigen::Array4d kept = kept_shares(logs);
    const Eigen::Array4d scale_by_time = kept / (1 - kept) * interval_ * (-logs.tail<4>()).exp();
    out.gradient.tail<4>() += scale_by_time * (free * out.gradient).segment<4>(kScales);
    out.curvature.tail<4>() += scale_by_time.square() * stiffness.segment<4>(kScales);
    out.gradient *= free;
    return out;
  }

  NoiseVector direction(const Point& at) const {
    constexpr double kLongestStep = 1.5;
    NoiseVector out = at.gradient;
    std::vector<double> shares(secants_.size());
    for (std::size_t k = secants_.size(); k-- > 0;) {
      const auto& [step, change] = secants_[k];
      shares[k] = (step * out).sum() / (step * change).sum();
      out -= shares[k] * change;
    }
    out /= at.curvature;
    for (std::size_t k = 0; k < secants_.size(); ++k) {
      const auto& [step, change] = secants_[k];
      out += (shares[k] - (change * out).sum() / (step * change).sum()) * step;
    }
    return -out / std::max(1.0, out.abs().maxCoeff() / kLongestStep);
  }

  Estimate& estimate_;
  NoisePrior prior_;
  double interval_;  ///< s between fixes
  std::vector<Secant> secants_;
};

/// Warns when the residuals call for a figure far from the user's.
void compare_figures(const char* option, double stated, double fitted, double tolerance,
                     std::vector<std::string>& warnings) {
  if (fitted < tolerance * stated && stated < tolerance * fitted) return;
  warnings.push_back(
      fmt::format("The residuals disagree with the given noise: {} is {:.3g}, and they call for "
                  "about {:.2g}. The "
                  "given figure was used; leave it out to have it fitted.",
                  option, stated, fitted));
}

void impose_densities(Estimate& estimate, std::vector<std::string>& warnings) {
  constexpr std::array kWhiteOptions = {"--gyro-noise", "--accel-noise"};
  constexpr std::array kWalkOptions = {"--gyro-walk", "--accel-walk"};
  const ImuNoise stated = stated_densities(estimate.options);
  const ImuNoise fitted = overall_densities(estimate);
  for (const int sensor : {kGyro, kAccel}) {
    SensorNoise& noise = estimate.noise.imu[sensor];
    if (const std::optional<double> white = stated.*kWhiteFields[sensor]) {
      compare_figures(kWhiteOptions[sensor], *white, (fitted.*kWhiteFields[sensor]).value_or(0),
                      2.5, warnings);
      noise = {.floor = *white, .walk = noise.walk};
    }
    if (const std::optional<double> walk = stated.*kWalkFields[sensor]) {
      compare_figures(kWalkOptions[sensor], *walk, noise.walk, 5, warnings);
      noise.walk = *walk;
    }
  }
}

void impose_gnss_sigma(Estimate& estimate, std::vector<std::string>& warnings) {
  std::array<ChannelNoise, 4>& channels = estimate.noise.gnss;
  if (const std::optional<double> sigma = estimate.options.gnss_sigma;
      sigma && estimate.gnss.given_sigmas) {
    compare_figures("--gnss-sigma", *sigma, *sigma * channels[0].scale, 2.5, warnings);
    channels[0].scale = channels[1].scale = 1;
  }
  constexpr std::array kNames = {"horizontal position", "height", "horizontal velocity",
                                 "vertical velocity"};
  std::string scaled;
  for (int channel = 0; channel < 4; ++channel) {
    const double scale = channels[channel].scale;
    if (estimate.gnss.guessed_sigmas[channel / 2] || (scale > 0.5 && scale < 2)) continue;
    scaled += fmt::format("{}{:.2g} in {}", scaled.empty() ? "" : ", ", scale, kNames[channel]);
  }
  if (scaled.empty()) return;
  warnings.push_back(fmt::format(
      "The residuals disagree with the fixes' stated sigmas, which were multiplied by {}.",
      scaled));
}

}  // namespace

ImuNoise stated_densities(const SmoothOptions& options) {
  ImuNoise out = options.grade ? typical_noise(*options.grade) : ImuNoise();
  for (const Density field : {kWhiteFields[0], kWhiteFields[1], kWalkFields[0], kWalkFields[1]}) {
    if (options.noise.*field) out.*field = options.noise.*field;
  }
  return out;
}

ImuNoise overall_densities(const Estimate& estimate) {
  ImuNoise out;
  for (const int sensor : {kGyro, kAccel}) {
    Strain mean;
    for (const EdgeData& data : estimate.edges) {
      mean.vibration += data.strain[sensor].vibration / static_cast<double>(estimate.edges.size());
      mean.motion += data.strain[sensor].motion / static_cast<double>(estimate.edges.size());
    }
    out.*kWhiteFields[sensor] = std::sqrt(estimate.noise.imu[sensor].variance(mean));
    out.*kWalkFields[sensor] = estimate.noise.imu[sensor].walk;
  }
  return out;
}

NoiseModel expected_noise(const Estimate& estimate) {
  const ImuNoise stated = stated_densities(estimate.options);
  const ImuNoise best = typical_noise(ImuGrade::kNavigation);
  const ImuNoise usual = typical_noise(ImuGrade::kConsumer);
  NoiseModel out;
  for (const int sensor : {kGyro, kAccel}) {
    const auto white_of = [&](const ImuNoise& grade) {
      return (grade.*kWhiteFields[sensor]).value_or(0);
    };
    const auto vibrations = survey(estimate.edges.size(), [&](std::size_t k) {
      return estimate.edges[k].strain[sensor].vibration;
    });
    const double quiet =
        std::clamp(std::sqrt(quantile(vibrations, 0.2)), white_of(best), 5 * white_of(usual));
    const double floor = (stated.*kWhiteFields[sensor]).value_or(quiet);
    // From one grade to the next, the walk falls faster than the white noise.
    const double walk =
        (usual.*kWalkFields[sensor]).value_or(0) * std::pow(floor / white_of(usual), 1.4);
    const double brisk =
        sensor == kGyro ? 1 : 5;  // rad/s or m/s^2 at which motion doubles the noise
    out.imu[sensor] = {floor, 0.2, floor / brisk, (stated.*kWalkFields[sensor]).value_or(walk)};
  }
  out.gnss.fill({.correlation_time = usual_step(estimate.gnss.fixes)});
  if (estimate.gnss.assumed_height) out.gnss[1].correlation_time = kAssumedHeightTime;
  return out;
}

NoiseModel cautious_noise(const Estimate& estimate) {
  const ImuNoise usual = typical_noise(ImuGrade::kConsumer);
  NoiseModel out = expected_noise(estimate);
  for (const int sensor : {kGyro, kAccel}) {
    SensorNoise& noise = out.imu[sensor];
    noise.floor = std::max(noise.floor, (usual.*kWhiteFields[sensor]).value_or(0));
    noise.walk = (usual.*kWalkFields[sensor]).value_or(0);
    noise.motion = 0.02;  // the scale errors of an uncalibrated sensor
  }
  for (const int channel : {0, 2, 3}) out.gnss[channel] = {};
  if (!estimate.gnss.assumed_height) out.gnss[1] = {};
  return out;
}

void fit_noise(Estimate& estimate) {
  NoiseSearch(estimate).run();
  weigh(estimate);
}

void impose_stated_noise(Estimate& estimate, std::vector<std::string>& warnings) {
  const double shortest = -usual_step(estimate.gnss.fixes) / std::log(kLeastCorrelation);
  for (ChannelNoise& channel : estimate.noise.gnss) {
    if (channel.correlation_time < shortest) channel.correlation_time = 0;
  }
  impose_densities(estimate, warnings);
  impose_gnss_sigma(estimate, warnings);
}

}  // namespace certinav
