#include "checks/mistakes.h"

#include <algorithm>
#include <utility>

#include "checks/checks.h"
#include "checks/clocks.h"

namespace certinav {

void mend_mistakes(ImuLog& imu, const SmoothOptions& options, std::vector<std::string>& warnings) {
  Findings findings(options.plain, warnings);
  require_usable(imu);
  require_running_clock(imu);
  check_imu_units(imu, options, findings);
}

void mend_mistakes(GnssLog& gnss, const SmoothOptions& options,
                   std::vector<std::string>& warnings) {
  Findings findings(options.plain, warnings);
  require_usable(gnss);
  require_running_clock(gnss);
  check_coordinates(gnss, findings);
  check_velocities(gnss, findings);
}

double mend_mistakes(ImuLog& imu, GnssLog& gnss, const SmoothOptions& options,
                     std::vector<std::string>& warnings) {
  Findings findings(options.plain, warnings);
  for (std::string& warning : std::exchange(imu.warnings, {})) findings.note(std::move(warning));
  for (std::string& warning : std::exchange(gnss.warnings, {})) findings.note(std::move(warning));
  require_usable(imu);
  require_running_clock(imu);
  require_usable(gnss);
  require_running_clock(gnss);
  check_time_units(imu, gnss, findings);
  check_imu_units(imu, options, findings);
  check_coordinates(gnss, findings);
  check_velocities(gnss, findings);
  match_clocks(imu, gnss, options, findings);
  // A frozen position is no motion to match.
  GnssLog moving = gnss;
  const auto repeats = std::ranges::unique(moving.fixes, {}, &GnssFix::position).begin();
  if (!options.plain && repeats - moving.fixes.begin() > 2) {
    moving.fixes.erase(repeats, moving.fixes.end());
  } else {
    moving = gnss;
  }
  const double mended = check_motion(imu, moving, options, findings);
  const double shift = imu_to_gnss(imu, gnss, mended);
  for (ImuSample& sample : imu.samples) sample.time += shift;
  imu.clock = gnss.clock;
  return mended;
}

}  // namespace certinav
