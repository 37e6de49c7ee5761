#include "closing_summary.h"

#include <fmt/core.h>

#include "io/ascii.h"
#include "io/writers/sessions.h"
#include "report/accuracy.h"
#include "report/calibration.h"
#include "report/verdict.h"
#include "report/wording.h"
#include "terminal.h"

namespace certinav::cli {
namespace {

void print_finding(const Finding& finding) {
  const std::string figures = finding.figures.empty() ? "" : " (" + finding.figures + ")";
  print_line(fmt::format("{}. {}{}", finding.headline, finding.detail, figures));
  for (const std::string& reason : finding.reasons) print_line("  - " + reason);
  if (!finding.advice.empty()) print_line("  " + finding.advice);
}

void print_accuracy(const Trajectory& trajectory) {
  std::string list;
  for (const auto& [kind, median, percentile_95] : accuracies(trajectory)) {
    list += fmt::format("{} {} {} ({}) {}", list.empty() ? "" : ",", lower_case(kind.title),
                        rounded(median, 2), rounded(percentile_95, 2), kind.unit);
  }
  if (!list.empty()) print_line(fmt::format("Sigmas, median (95 %):{}.", list));
}

void print_calibration(const Calibration& found) {
  for (const EstimatedConstant& constant : estimated_constants(found)) {
    print_line(fmt::format("{}: {}.", title_of(constant.name), constant_in_words(constant, "+/-")));
  }
  if (!found.mounting) return;
  const Eigen::Vector3d angles = mounting_angles(*found.mounting);
  print_line(fmt::format("Estimated mounting: --mounting {:.2f},{:.2f},{:.2f}", angles.x(),
                         angles.y(), angles.z()));
}

}  // namespace

void print_closing_summary(const SmoothResult& result, const RunNotes& notes,
                           const std::filesystem::path& folder, double seconds) {
  for (const Finding& finding : verdict(result, notes)) print_finding(finding);
  print_accuracy(result.trajectory);
  print_calibration(result.calibration);
  double duration = 0;
  const std::vector<PointSpan> sessions = points_by_session(result.trajectory, result.sessions);
  for (const PointSpan points : sessions) duration += points.back().time - points.front().time;
  print_line(fmt::format("{} keyframes over {:.0f} s{}, done in {:.1f} s. See {} and {}",
                         result.trajectory.points.size(), duration,
                         sessions.size() > 1 ? fmt::format(" in {} sessions", sessions.size()) : "",
                         seconds, (folder / "trajectory.csv").string(),
                         (folder / "report.html").string()));
}

void print_doubts(const Fit& fit) {
  for (const std::string& doubt : fit.doubts) print_warning("do not trust this result: " + doubt);
}

}  // namespace certinav::cli
