// The mistakes that are tried, each with what undoes it and what to tell the user.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "checks/mistakes.h"
#include "diagnosis/trials.h"

namespace certinav {

struct Charge {
  std::string cause;
  std::string remedy;
  /// What is done about a mistake that has one clear correction. Empty for any other.
  std::string action = {};
};

/// One kind of mistake, of some size.
struct Mistake {
  enum class Part { kGyro, kAccel, kAxes, kClock, kCoordinates, kLeverArm };

  Part part;  ///< a diagnosis names at most one mistake of each
  std::function<void(Undoing& undoing, double size)> undo;
  std::function<Charge(double size, const Trial& trial)> charge;
  std::vector<double> sizes = {0};  ///< the ones to try first
  /// How far from the best of them to look for a better one. Zero for a size that is exact.
  double spread = 0;
  /// What the deviance must gain before the mistake is believed: more for a rarer one.
  double rarity = 0;
  /// The values alone suggest it, so it is tried even if the logs fit as they are.
  bool suggested = false;
  /// A smaller size is no mistake, since the calibration makes up for it.
  double least_size = 0;
};

/// A place where one log's stamps leap or step back.
struct StampStep {
  double time = 0;  ///< of the stamp before it
  double size = 0;  ///< s, beyond the usual interval
  bool of_imu = false;
};

/// The largest few, of logs whose stamps have not been repaired.
std::vector<StampStep> stamp_steps(const ImuLog& imu, const GnssLog& gnss);

/// Logs that have passed the checks, and what those found.
struct CheckedPair {
  const ImuLog& imu;
  const GnssLog& gnss;
  const SmoothOptions& options;
  Corrections corrections;
  std::vector<StampStep> steps;
};

/// Of the IMU's units and scales, the coordinates, the lever arm and the steps of the stamps. They
/// are quick to list.
std::vector<Mistake> mistakes_of_size(const CheckedPair& logs);
std::vector<Mistake> mistakes_of_axes(const CheckedPair& logs);
std::vector<Mistake> mistakes_of_clocks(const CheckedPair& logs);

}  // namespace certinav
