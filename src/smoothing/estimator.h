#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "smoothing/sessions.h"
#include "tuning/tune.h"

namespace certinav {

/// Checks the options and the logs, corrects what has one clear correction, and splits the
/// sessions. Only the fixes within `span` are kept, if it is set.
struct CheckedLogs {
  std::vector<Session> sessions;
  double corrected_offset = 0;  ///< s that a corrected clock mistake has added to the IMU's stamps
  std::vector<std::string> doubts = {};
  std::string unexplained = {};  ///< as in `Diagnosis`
  /// Tries every mistake on a session's IMU log, and returns the doubts. It is empty where that has
  /// been done already.
  std::function<std::vector<std::string>(const ImuLog&)> look_for_mistakes = {};
};
CheckedLogs check_logs(ImuLog imu, GnssLog gnss, const SmoothOptions& options,
                       std::vector<std::string>& warnings, const Trajectory* span = nullptr);

/// A session with every decision made, at the lowest minimum that was found.
struct EstimatedSession {
  Logs logs;
  Estimate estimate;
  bool searched = false;
  std::optional<Rival> rival = {};
  /// Where a rival that is nearly as good has another heading.
  std::vector<char> contested = {};
  std::vector<std::string> warnings = {};
};

/// The result refers to `options`.
EstimatedSession estimate_session(Session session, const SmoothOptions& options,
                                  std::optional<Interval> extent = {});

struct PosedProblem {
  Problem problem;
  State state;
  std::vector<double> times;  ///< of the keyframes
};

/// The problem of a plain run, for tests and experiments. It is pre-integrated at the prior mean
/// and comes with the first guess; or, if `settled`, it is the run's final problem and state.
PosedProblem plain_problem(ImuLog imu, GnssLog gnss, SmoothOptions options, bool settled = false);

}  // namespace certinav
