// The numbers that hold for a whole log, of every sensor.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "model/assembly.h"

namespace certinav {

/// Fixes that are later than this, in s, were smoothed by their receiver, which cuts corners as a
/// lever arm does.
constexpr double kSmoothedLag = 0.5;

struct CalibrationStep {
  Constants constants;
  double length = 0;  ///< in sigmas
};

/// Which of the constants that are estimated only on evidence may be taken up. Before the noise is
/// fitted, only those of a sensor with a lag may, which would otherwise pass for the IMU's time
/// offset or for an episode.
enum class TakeUp { kNone, kLags, kAll };

/// One step of Gauss-Newton on the constants.
CalibrationStep step_constants(const Model& model, const Solution& solution, TakeUp take_up);

/// The sigma of the estimated time offset.
double time_offset_sigma(const Model& model, const Solution& solution);

/// What the constants' uncertainty adds to the trajectory's. That of a constant which was left
/// alone counts by the chance that it should not have been.
struct CalibrationSpread {
  /// Vectors of `NormalEquations`. The added covariance is the sum of their outer products.
  std::vector<Eigen::VectorXd> modes;
  Eigen::VectorXd sigmas;          ///< of each constant; zero for one that was not estimated
  std::vector<std::string> notes;  ///< what was estimated unasked, and what could not be
};

CalibrationSpread calibration_spread(const Model& model, const Solution& solution);

}  // namespace certinav
