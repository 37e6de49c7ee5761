#include "certinav/smoothing/smooth.h"

#include <chrono>

#include "certinav/error.h"
#include "certinav/report/results.h"
#include "closing_summary.h"
#include "commands.h"
#include "destinations.h"
#include "inputs.h"
#include "options.h"
#include "output_plan.h"
#include "report/proof_wording.h"
#include "report/result_files.h"
#include "terminal.h"

namespace certinav::cli {
namespace {

/// A reference that misses the log is no reason to lose the trajectory.
void add_errors(SmoothResult& result, RunNotes& notes, const Trajectory& reference) {
  try {
    notes.errors = compare(result.trajectory, reference);
    if (result.trajectory.origin && !reference.origin) {
      result.warnings.emplace_back(
          "the reference has no lat, lon and height, so it is taken to be in the east, north and "
          "up of the summary's origin");
    }
  } catch (const InputError& error) {
    result.warnings.push_back(std::string("no errors are reported: ") + error.what());
  }
}

/// Every file is read before the solve, so that a bad one costs no waiting.
SmoothResult solve_and_write(const Settings& settings, const Host& host, RunNotes& notes) {
  ProgressBar bar(!settings.quiet);
  bar.show("reading", 0);
  ImuLog samples = load_imu(settings, host);
  GnssLog fixes = load_gnss(settings, host);
  auto [imu, gnss, options, given, reference] =
      complete_inputs(settings, std::move(samples), std::move(fixes), load_aids(settings, host));
  options.progress = [&bar](std::string_view stage, double share) { bar.show(stage, share); };

  SmoothResult result =
      solve(settings, std::move(imu), std::move(gnss), options, given, reference, notes);
  bar.show("writing", 0);
  write_results(settings.paths.out, result, notes, options.threads);
  return result;
}

}  // namespace

SmoothResult solve(const Settings& settings, ImuLog imu, GnssLog gnss, SmoothOptions options,
                   const std::optional<Trajectory>& given,
                   const std::optional<Trajectory>& reference, RunNotes& notes) {
  const OutputPlan plan(settings, imu, gnss, options.resample);
  SmoothResult result = given ? certify(std::move(imu), std::move(gnss), *given, options)
                              : smooth(std::move(imu), std::move(gnss), options);
  if (options.model != ImuModel::kWedge && is_given(settings, "constraints")) {
    result.warnings.emplace_back("--constraints has no effect without --model wedge");
  }
  plan.finish(result, notes);
  if (reference) add_errors(result, notes, *reference);
  return result;
}

ExitStatus run_smooth(const Settings& settings, const Host& host) {
  const auto start = std::chrono::steady_clock::now();
  if (settings.paths.bag.empty()) {
    require_given(settings, "imu");
    require_given(settings, "gnss");
  }
  if (settings.command == Command::kCertify) require_given(settings, "trajectory");
  check_result_destinations(settings);

  RunNotes notes = notes_from(settings);
  const SmoothResult result = solve_and_write(settings, host, notes);
  for (const std::string& warning : result.warnings) print_warning(warning);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  if (settings.quiet) {
    print_doubts(result.fit);
  } else {
    print_closing_summary(result, notes, settings.paths.out, elapsed.count());
  }

  if (!settings.require_certificate || is_certified(result.certificate)) return kSuccess;
  print_error("the trajectory was written, but is not certified (--require-certificate)");
  return kNoCertificate;
}

}  // namespace certinav::cli
