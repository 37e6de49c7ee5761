// Fits of the excerpts with the noise held at cautious figures, so that it can absorb nothing.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "diagnosis/excerpts.h"

namespace certinav {

enum class Care {
  kGlimpse,  ///< a quick fit of half a minute alone
  kQuick,    ///< a few steps from the first guess
  kCareful   ///< with the lags and the lever arm estimated, and the gyro's bias searched for
};

struct Trial {
  /// -2 log of the marginal likelihood, for each fix. Every few seconds have a scale of their own,
  /// so that outliers count for little. It is infinite if the IMU does not cover the excerpts.
  double deviance = HUGE_VAL;
  /// The cost for each reading that a third of the worst excerpt exceeds. It is under about one
  /// where the logs agree.
  double misfit = HUGE_VAL;
  double bias_cost = 0;    ///< of the first bias against its prior, in the worst excerpt
  double time_offset = 0;  ///< s, beyond the undoing's
  Eigen::Vector3d lever_arm = Eigen::Vector3d::Zero();
};

class Trials {
 public:
  /// It refers to the IMU log, whose stamps must be in order and on the fixes' epoch.
  Trials(const ImuLog& imu, const LocalFixes& gnss, const SmoothOptions& options);

  std::size_t fixes() const;

  Trial fit(const Undoing& undoing, Care care) const;

 private:
  const ImuLog& imu_;
  SmoothOptions options_;
  std::vector<LocalFixes> excerpts_;
  LocalFixes glimpse_;
};

}  // namespace certinav
