#include "tuning/stated_noise.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sensors/statistics.h"

namespace certinav {
namespace {

using Density = std::optional<double> ImuNoise::*;
constexpr std::array<Density, 2> kWhiteFields = {&ImuNoise::gyro_noise, &ImuNoise::accel_noise};
constexpr std::array<Density, 2> kWalkFields = {&ImuNoise::gyro_walk, &ImuNoise::accel_walk};

// How many times a fitted figure may differ from the user's before it is worth a warning. A walk is
// fitted less well.
constexpr double kNotableWhite = 2.5;
constexpr double kNotableWalk = 5;

/// The densities that the options state, by value or by grade.
ImuNoise stated_densities(const SmoothOptions& options) {
  ImuNoise out = options.grade ? typical_noise(*options.grade) : ImuNoise();
  for (const Density field : {kWhiteFields[0], kWhiteFields[1], kWalkFields[0], kWalkFields[1]}) {
    if (options.noise.*field) out.*field = options.noise.*field;
  }
  return out;
}

double typical(ImuGrade grade, Density field) { return (typical_noise(grade).*field).value_or(0); }

void compare_figures(const char* option, double stated, double fitted, double tolerance,
                     std::vector<std::string>& warnings) {
  if (fitted < tolerance * stated && stated < tolerance * fitted) return;
  warnings.push_back(
      fmt::format("The residuals disagree with the given noise: {} is {:.3g}, and they call for "
                  "about {:.2g}. The given figure was used; leave it out to have it fitted.",
                  option, stated, fitted));
}

void compare_sigmas(const Model& model, std::vector<std::string>& warnings) {
  std::string scaled;
  for (std::size_t index = 0; index < model.logs.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const SeriesNoise& noise = model.noise.series[index];
    if (series.guessed_sigmas || series.records.empty()) continue;
    const double scale = median(survey(series.records.size(), [&](std::size_t r) {
      const ErrorFigures& figures = noise.grades[series.records[r].grade];
      return std::hypot(figures.white, noise.slow ? figures.slow : 0);
    }));
    if (scale > 0.5 && scale < 2) continue;
    scaled += fmt::format("{}{:.2g} in {}", scaled.empty() ? "" : ", ", scale, series.name);
  }
  if (scaled.empty()) return;
  warnings.push_back(
      fmt::format("The residuals disagree with the stated sigmas{}, which were multiplied by {}.",
                  model.logs.options.gnss_sigma ? " (--gnss-sigma)" : "", scaled));
}

}  // namespace

std::array<InertialNoise, 2> expected_imu_noise(const Logs& logs) {
  constexpr double kVibrationShare = 0.2;
  constexpr std::array<double, 2> kBrisk = {1,
                                            5};  // rad/s, m/s^2 at which motion doubles the noise
  const ImuNoise stated = stated_densities(logs.options);
  std::array<InertialNoise, 2> out;
  for (const int sensor : {kGyro, kAccel}) {
    const double usual = typical(ImuGrade::kConsumer, kWhiteFields[sensor]);
    const double quiet =
        std::clamp(std::sqrt(logs.profile.quiet_vibration(sensor)),
                   typical(ImuGrade::kNavigation, kWhiteFields[sensor]), 5 * usual);
    const double floor = (stated.*kWhiteFields[sensor]).value_or(quiet);
    // From one grade to the next, the walk falls faster than the white noise.
    const double walk =
        typical(ImuGrade::kConsumer, kWalkFields[sensor]) * std::pow(floor / usual, 1.4);
    out[sensor] = {floor, kVibrationShare, floor / kBrisk[sensor],
                   (stated.*kWalkFields[sensor]).value_or(walk)};
  }
  return out;
}

std::array<InertialNoise, 2> cautious_imu_noise(const Logs& logs) {
  constexpr double kScaleErrors = 0.02;  // of an uncalibrated sensor
  std::array<InertialNoise, 2> out = expected_imu_noise(logs);
  for (const int sensor : {kGyro, kAccel}) {
    InertialNoise& noise = out[sensor];
    noise.floor = std::max(noise.floor, typical(ImuGrade::kConsumer, kWhiteFields[sensor]));
    noise.walk = typical(ImuGrade::kConsumer, kWalkFields[sensor]);
    noise.motion = kScaleErrors;
  }
  return out;
}

std::array<InertialNoise, 2> plain_imu_noise(const SmoothOptions& options) {
  const ImuNoise stated = stated_densities(options);
  const auto figure = [&](Density field) {
    return (stated.*field).value_or(typical(ImuGrade::kConsumer, field));
  };
  std::array<InertialNoise, 2> out;
  for (const int sensor : {kGyro, kAccel})
    out[sensor] = {.floor = figure(kWhiteFields[sensor]), .walk = figure(kWalkFields[sensor])};
  return out;
}

ImuNoise overall_densities(const Model& model) {
  ImuNoise out;
  for (const int sensor : {kGyro, kAccel}) {
    Excitation mean;
    for (const EdgeIncrements& edge : model.increments.edges) {
      mean.vibration +=
          edge.activity.sensors[sensor].vibration / static_cast<double>(model.edges());
      mean.motion += edge.activity.sensors[sensor].motion / static_cast<double>(model.edges());
    }
    out.*kWhiteFields[sensor] = std::sqrt(model.noise.imu[sensor].variance(mean));
    out.*kWalkFields[sensor] = model.noise.imu[sensor].walk;
  }
  return out;
}

Noise with_stated_noise(const Model& model, std::vector<std::string>& warnings) {
  constexpr std::array kWhiteOptions = {"--gyro-noise", "--accel-noise"};
  constexpr std::array kWalkOptions = {"--gyro-walk", "--accel-walk"};
  const ImuNoise stated = stated_densities(model.logs.options);
  const ImuNoise fitted = overall_densities(model);
  Noise out = model.noise;
  for (const int sensor : {kGyro, kAccel}) {
    InertialNoise& noise = out.imu[sensor];
    if (const std::optional<double> white = stated.*kWhiteFields[sensor]) {
      compare_figures(kWhiteOptions[sensor], *white, (fitted.*kWhiteFields[sensor]).value_or(0),
                      kNotableWhite, warnings);
      noise = {.floor = *white, .walk = noise.walk};
    }
    if (const std::optional<double> walk = stated.*kWalkFields[sensor]) {
      compare_figures(kWalkOptions[sensor], *walk, noise.walk, kNotableWalk, warnings);
      noise.walk = *walk;
    }
  }
  compare_sigmas(model, warnings);
  return out;
}

}  // namespace certinav
