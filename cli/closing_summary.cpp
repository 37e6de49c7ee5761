#include "closing_summary.h"

#include <fmt/core.h>

#include "report/verdict.h"
#include "terminal.h"

namespace certinav::cli {
namespace {

void print_calibration(const Calibration& found) {
  if (found.time_offset_sigma) {
    print_line(fmt::format("Time offset: {:.4f} +/- {:.4f} s.", found.time_offset,
                           *found.time_offset_sigma));
  }
  if (const auto& sigma = found.lever_arm_sigma) {
    print_line(fmt::format("Lever arm: {:.3f},{:.3f},{:.3f} +/- {:.3f},{:.3f},{:.3f} m.",
                           found.lever_arm.x(), found.lever_arm.y(), found.lever_arm.z(),
                           sigma->x(), sigma->y(), sigma->z()));
  }
}

}  // namespace

void print_closing_summary(const SmoothResult& result, const RunNotes& notes,
                           const std::filesystem::path& folder, double seconds) {
  for (const Finding& finding : verdict(result, notes)) {
    print_line(fmt::format("{}. {}", finding.headline, finding.detail));
    if (!finding.advice.empty()) print_line("  " + finding.advice);
  }
  print_calibration(result.calibration);
  const std::vector<TrajectoryPoint>& points = result.trajectory.points;
  print_line(fmt::format("{} keyframes over {:.0f} s, done in {:.1f} s. See {} and {}",
                         points.size(), points.back().time - points.front().time, seconds,
                         (folder / "trajectory.csv").string(), (folder / "report.html").string()));
}

}  // namespace certinav::cli
