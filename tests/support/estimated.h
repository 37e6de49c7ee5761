#pragma once

#include "smoothing/estimator.h"
#include "support/truth.h"

namespace certinav::testing {

/// A simulated log with every decision made. The result refers to `options`.
inline EstimatedSession estimated(const Simulation& log, const SmoothOptions& options) {
  std::vector<std::string> warnings;
  return estimate_session(
      std::move(check_logs(log.imu, log.gnss, options, warnings).sessions.at(0)), options);
}

}  // namespace certinav::testing
