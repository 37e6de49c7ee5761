#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/smoothing/options.h"

namespace certinav {

/// Where the checks say what they have found. `cause` says what is wrong, and `remedy` says how the
/// user can put it right.
class Findings {
 public:
  Findings(bool plain, std::vector<std::string>& warnings) : plain_(plain), warnings_(warnings) {}

  bool plain() const { return plain_; }

  void note(std::string text) { warnings_.push_back(std::move(text)); }

  /// For a mistake that the values prove. Returns if the caller may do `action`; a plain run is
  /// refused.
  void mend(std::string_view cause, std::string_view action, std::string_view remedy);

  /// For a mistake that is inferred from the motion. Returns whether the caller may do `action`; a
  /// plain run is only warned.
  bool mend_inferred(std::string_view cause, std::string_view action, std::string_view remedy);

  /// Refuses an inferred mistake that has no safe mend. A plain run is only warned.
  void refuse_inferred(std::string_view cause, std::string_view remedy);

  /// Warns of a mistake that is left as it is.
  void doubt(std::string_view cause, std::string_view remedy);

 private:
  bool plain_;
  std::vector<std::string>& warnings_;
};

[[noreturn]] void refuse(std::string_view cause, std::string_view remedy = {});

/// The name by which messages call a log.
std::string name_of(const ImuLog& imu);
std::string name_of(const GnssLog& gnss);

// In the order in which they run.

void require_usable(const ImuLog& imu);
void require_usable(const GnssLog& gnss);
void require_running_clock(const ImuLog& imu);
void require_running_clock(const GnssLog& gnss);
void check_time_units(ImuLog& imu, GnssLog& gnss, Findings& findings);
void check_imu_units(ImuLog& imu, const SmoothOptions& options, Findings& findings);
void check_coordinates(GnssLog& gnss, Findings& findings);
void check_velocities(GnssLog& gnss, Findings& findings);

/// Moves the IMU's epoch into the GNSS log's week or day, and onto its time scale.
void match_clocks(ImuLog& imu, const GnssLog& gnss, const SmoothOptions& options,
                  Findings& findings);

/// Compares the motion that the two logs show. Returns the seconds added to the IMU's times.
double check_motion(ImuLog& imu, const GnssLog& gnss, const SmoothOptions& options,
                    Findings& findings);

}  // namespace certinav
