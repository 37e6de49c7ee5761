#pragma once

#include <string>
#include <vector>

#include "certinav/report/results.h"
#include "settings.h"

namespace certinav::cli {

/// `notes`, with what the options alone tell the outputs.
RunNotes notes_from(const Settings& settings, RunNotes notes = {});

/// What the outputs need of a solve. The SBET's rows and those at the user's times are asked for
/// together, and are parted again afterwards.
class OutputPlan {
 public:
  /// Reads --output-times, and adds the times that are needed to `resample`. An output that these
  /// logs cannot have throws `InputError`.
  OutputPlan(const Settings& settings, const ImuLog& imu, const GnssLog& gnss,
             ResampleOptions& resample);

  void finish(SmoothResult& result, RunNotes& notes) const;

 private:
  std::vector<TrajectoryPoint> imu_rows(const SmoothResult& result) const;
  void keep_wanted_rows(SmoothResult& result, RunNotes& notes) const;

  bool sbet_;
  bool wants_imu_rate_;
  std::string source_;
  std::optional<double> boot_time_;
  std::vector<double> times_;  ///< the user's, in order
  std::vector<std::string> labels_;
  std::vector<double> sample_times_;  ///< the IMU's on the GNSS clock, where both kinds are wanted
  double imu_step_ = 0;               ///< s
  std::vector<std::string> warnings_;
};

}  // namespace certinav::cli
