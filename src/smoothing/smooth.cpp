// The pipeline: check the logs; then for each session estimate, prove and assess.
#include "certinav/smoothing/smooth.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "atomic_file.h"
#include "certificate/certificate_file.h"
#include "sdp/dense.h"
#include "smoothing/assessment.h"
#include "smoothing/doubts.h"
#include "smoothing/estimator.h"
#include "smoothing/fit_report.h"
#include "smoothing/given.h"
#include "smoothing/proof_layout.h"
#include "smoothing/proving.h"
#include "smoothing/resampling.h"

namespace certinav {
namespace {

struct SessionResult {
  SmoothResult result;
  CertificateFile proof;  ///< empty unless it is to be written
  std::size_t scored_rows = 0;
};

std::function<void()> heartbeat_of(const SmoothOptions& options, std::string_view stage) {
  if (!options.progress) return {};
  return [&options, stage] { options.progress(stage, 0); };
}

/// The mistakes that explain a strained fit, and then what the strain alone shows.
std::vector<std::string> doubts_of(const EstimatedSession& session, const CheckedLogs& checked) {
  const Solution& solution = session.estimate.solution;
  const Strain strain =
      strain_of({session.logs, session.estimate.decisions, solution.increments}, solution.state);
  std::vector<std::string> out;
  if (strain.notable && checked.look_for_mistakes)
    out = checked.look_for_mistakes(session.logs.imu);
  if (strain.notable && !checked.unexplained.empty()) out.push_back(checked.unexplained);
  // A mistake that has been named strains the fit in many ways, whose remedies would mislead.
  return out.empty() && checked.doubts.empty() ? strain.doubts : out;
}

SessionResult conclude(EstimatedSession session, const Trajectory* given,
                       const CheckedLogs& checked) {
  const std::vector<std::string> doubts = doubts_of(session, checked);
  Logs& logs = session.logs;
  const SmoothOptions& options = logs.options;
  const Decisions& decisions = session.estimate.decisions;
  SessionResult out;
  SmoothResult& result = out.result;
  result.warnings = std::move(session.warnings);
  result.searched = session.searched;
  result.rival = session.rival;

  if (options.certificate.enabled) logs.heartbeat = heartbeat_of(options, "certifying");
  Proven proven = settle_and_prove(logs, decisions, std::move(session.estimate.solution),
                                   !doubts.empty() || !checked.doubts.empty());
  result.certificate = proven.certificate;
  logs.heartbeat = heartbeat_of(options, "assessing");
  if (given != nullptr) {
    const GivenCost found = cost_of_given(*given, logs, decisions, proven.solution);
    result.given_cost = found.cost;
    out.scored_rows = found.rows;
  }
  if (!options.certificate.save.empty() || !options.certificate.export_sdp.empty()) {
    out.proof = {proven.solution.problem, proven.solution.state, options.constraints,
                 std::move(proven.multipliers), std::move(proven.softening)};
  }
  const Solution solution = proven.solution.layout().times == decisions.keyframes
                                ? std::move(proven.solution)
                                : on_keyframes(logs, decisions, proven.solution);
  proven = {};

  const Model model{logs, decisions, solution.increments};
  result.fit = assess_fit(model, solution, result.warnings);
  result.fit.doubts.insert(result.fit.doubts.begin(), doubts.begin(), doubts.end());
  AssessedTrajectory assessed = assess_trajectory(model, solution, session.contested);
  result.trajectory = std::move(assessed.trajectory);
  result.calibration = std::move(assessed.calibration);
  result.heading_determined = assessed.heading_determined;
  result.heading_undetermined = std::move(assessed.heading_undetermined);
  result.warnings.insert(result.warnings.end(), assessed.warnings.begin(), assessed.warnings.end());
  result.resampled = resample(logs, solution, result.trajectory);
  return out;
}

void write_proofs(const std::vector<CertificateFile>& proofs, const SmoothOptions& options,
                  std::vector<std::string>& warnings) {
  AtomicFiles files;
  if (!options.certificate.export_sdp.empty()) {
    const CertificateFile& longest = *std::ranges::max_element(
        proofs, {}, [](const CertificateFile& proof) { return proof.problem.edges.size(); });
    files.add(options.certificate.export_sdp, [&](std::ostream& out) {
      write_relaxation(out, longest.problem, longest.state, {options.constraints});
    });
    if (proofs.size() > 1) warnings.emplace_back("--export-sdp wrote the longest session alone.");
  }
  if (!options.certificate.save.empty())
    files.add(options.certificate.save, [&](std::ostream& out) { write_certificate(out, proofs); });
  files.commit();
}

void warn_of_missed_times(const SmoothOptions& options, SmoothResult& result) {
  const std::vector<TrajectoryPoint>& points = result.trajectory.points;
  const std::vector<Interval> spans =
      result.sessions.empty() ? std::vector<Interval>{{points.front().time, points.back().time}}
                              : result.sessions;
  const std::vector<double>& times = options.resample.times;
  const auto missed = std::ranges::count_if(times, [&](double time) {
    return std::ranges::none_of(spans,
                                [&](const Interval& span) { return lies_within(time, span); });
  });
  if (missed == 0) return;
  result.warnings.push_back(
      fmt::format("{} of {} output times lie outside the trajectory, and were left out.", missed,
                  times.size()));
}

void warn_of_given(const Trajectory& given, std::size_t scored,
                   std::vector<std::string>& warnings) {
  if (scored < given.points.size()) {
    warnings.push_back(
        fmt::format("{} of {} rows of the given trajectory lie outside the logs, and given_cost "
                    "says nothing of them.",
                    given.points.size() - scored, given.points.size()));
  }
  if (given.has_velocity && given.has_bias) return;
  warnings.push_back(fmt::format(
      "The given trajectory has no {}. They were fitted to its poses, so given_cost is the least "
      "that those poses can cost.",
      given.has_velocity ? "biases"
      : given.has_bias   ? "velocities"
                         : "velocities or biases"));
}

SmoothResult run(ImuLog imu, GnssLog gnss, const SmoothOptions& options, const Trajectory* given) {
  const sdp::SerialBlas serial;
  std::vector<std::string> warnings;
  CheckedLogs checked = check_logs(std::move(imu), std::move(gnss), options, warnings, given);
  std::vector<SmoothResult> results;
  std::vector<CertificateFile> proofs;
  std::size_t scored_rows = 0;
  for (Session& session : checked.sessions) {
    std::optional<Interval> extent;
    if (given != nullptr) extent = span_of(*given, session.imu.clock);
    if (options.extend) extent = {-HUGE_VAL, HUGE_VAL};
    SessionResult own =
        conclude(estimate_session(std::move(session), options, extent), given, checked);
    results.push_back(std::move(own.result));
    proofs.push_back(std::move(own.proof));
    scored_rows += own.scored_rows;
  }
  SmoothResult result = joined(std::move(results));
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  std::vector<std::string>& doubts = result.fit.doubts;
  doubts.insert(doubts.begin(), checked.doubts.begin(), checked.doubts.end());
  result.fit.fits = doubts.empty();
  result.heading_determined = result.heading_determined && result.fit.fits;
  Calibration& calibration = result.calibration;
  calibration.time_offset += checked.corrected_offset;
  if (calibration.time_offset_sigma)
    calibration.constants.front().value[0] = calibration.time_offset;
  warn_of_missed_times(options, result);
  if (given != nullptr) warn_of_given(*given, scored_rows, result.warnings);
  write_proofs(proofs, options, result.warnings);
  if (options.progress) options.progress("assessing", 1);
  return result;
}

}  // namespace

SmoothResult smooth(ImuLog imu, GnssLog gnss, const SmoothOptions& options) {
  return run(std::move(imu), std::move(gnss), options, nullptr);
}

SmoothResult certify(ImuLog imu, GnssLog gnss, const Trajectory& given,
                     const SmoothOptions& options) {
  return run(std::move(imu), std::move(gnss), options, &given);
}

}  // namespace certinav
