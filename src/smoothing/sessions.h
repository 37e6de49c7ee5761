// A long gap in both logs splits a run into sessions, which are estimated and proven apart.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "certinav/smoothing/result.h"
#include "checks/fixes.h"

namespace certinav {

/// Logs that have been checked, with their stamps in order and on one epoch.
struct Session {
  ImuLog imu;
  LocalFixes gnss;
  std::shared_ptr<const Aids> aids;  ///< of the whole run
};

/// A session with too little of either log is left out, with a warning. All keep the one frame.
std::vector<Session> split_into_sessions(Session whole, const SmoothOptions& options,
                                         std::vector<std::string>& warnings);

/// A plain run is one problem, which cannot span hours of nothing.
void refuse_long_gap(const ImuLog& imu);

/// The result of a whole run. Its constants and its noise are those of the longest session.
SmoothResult joined(std::vector<SmoothResult> sessions);

}  // namespace certinav
