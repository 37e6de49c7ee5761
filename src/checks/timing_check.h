#pragma once

#include <optional>
#include <string>

#include "checks/checks.h"
#include "checks/motion_fit.h"

namespace certinav {

/// How much of the fixes' motion the IMU explains with some seconds added to its times.
struct Timing {
  double seconds = 0;
  Evidence explained;
  std::string cause;  ///< empty for a difference of no usual size
};

/// Whether another timing explains so much more that the given one must be wrong.
bool is_far_better(const Evidence& explained, const Evidence& as_given);

/// Finds a difference between the two clocks, and keeps the sum of its mends.
class TimingCheck {
 public:
  TimingCheck(const ImuLog& imu, const GnssLog& gnss, const SmoothOptions& options,
              Findings& findings)
      : imu_(imu), gnss_(gnss), options_(options), findings_(findings) {}

  double mended() const { return mended_; }  ///< s, still to be added to the IMU's times

  /// The logs as they stand after the mends, with `seconds` more added to the IMU's times.
  MotionModel model(double seconds = 0) const;

  /// Mends or refuses logs that do not overlap.
  void make_overlap();

  /// Whether most of the shorter log lies outside the other.
  bool overlap_is_slight() const;

  /// The fraction of a second that, added to the IMU's times, fits best.
  double lag() const { return refined(timing(0)).seconds; }

  /// A timing that explains far more than the given one, if there is one.
  std::optional<Timing> find(const Evidence& as_given) const;
  void mend(const Timing& timing);

 private:
  double time_offset() const { return options_.calibration.time_offset.value_or(0) + mended_; }
  double gravity() const;
  double shorter_duration() const;
  Timing timing(double seconds, std::string cause = {}) const;
  Timing refined(Timing best) const;
  std::optional<Timing> find_by_overlap() const;
  [[noreturn]] void refuse_for_no_overlap(const std::optional<Timing>& timing) const;

  const ImuLog& imu_;
  const GnssLog& gnss_;
  const SmoothOptions& options_;
  Findings& findings_;
  double mended_ = 0;
};

}  // namespace certinav
