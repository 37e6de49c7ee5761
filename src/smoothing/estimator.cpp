#include "smoothing/estimator.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "certinav/error.h"
#include "checks/aid_checks.h"
#include "checks/mistakes.h"
#include "checks/stamps.h"
#include "checks/validation.h"
#include "diagnosis/diagnose.h"
#include "geometry/rotation.h"
#include "initialisation/bias_search.h"
#include "initialisation/first_guess.h"
#include "measurements/barometer.h"
#include "measurements/car.h"
#include "measurements/second_antenna.h"
#include "measurements/wheel.h"
#include "sensors/constants.h"
#include "smoothing/given.h"
#include "tuning/noise_fit.h"
#include "tuning/stated_noise.h"

namespace certinav {
namespace {

/// A rival within this of the answer's cost, or of its deviance, is not ruled out: odds of 150
/// to 1.
constexpr double kNearlyAsGood = 10;

void keep_fixes_within(const Interval& span, std::vector<Fix>& fixes,
                       std::vector<std::string>& warnings) {
  const std::size_t dropped = std::erase_if(
      fixes, [&](const Fix& fix) { return fix.time < span.start || fix.time > span.end; });
  if (fixes.size() < 2) {
    throw InputError("the given trajectory does not overlap the fixes in time; check its clock");
  }
  if (dropped > 0) {
    warnings.push_back(
        fmt::format("{} of {} fixes lie outside the given trajectory, and were left out.", dropped,
                    fixes.size() + dropped));
  }
}

/// With the noise as given, and the first guess.
Estimate guess_plainly(const Logs& logs) {
  Decisions decisions = with_stated_sensors(logs);
  decisions.noise.imu = plain_imu_noise(logs.options);
  const Layout layout = layout_on(
      place_keyframes(logs, decisions.constants.values[constant::kTimeOffset]), logs.options);
  decisions = with_keyframes(std::move(decisions), layout.times);
  Solution solution = pose(logs, decisions, layout, state_on_fixes(logs, layout));
  solution.state = first_guess({logs, decisions, solution.increments}, solution);
  return {std::move(decisions), std::move(solution)};
}

/// The minimum below the user's trajectory, unless that lies outside the session.
std::optional<Solution> descend_from_initial(const Logs& logs, const Estimate& estimate,
                                             Effort effort) {
  if (!logs.options.initial) return std::nullopt;
  const Trajectory& initial = *logs.options.initial;
  const Interval span = span_of(initial, logs.imu.clock);
  const std::vector<double>& times = estimate.decisions.keyframes;
  if (span.end < times.front() || span.start > times.back()) return std::nullopt;
  Solution solution = estimate.solution;
  solution.state = state_from(initial, logs, solution);
  return solve(logs, estimate.decisions, std::move(solution), effort);
}

/// The lower minimum stays, so the answer does not depend on the user's start, except with no
/// certificate: that is a local solver.
Estimate estimate_plainly(const Logs& logs) {
  Estimate estimate = guess_plainly(logs);
  estimate.solution = solve(logs, estimate.decisions, std::move(estimate.solution), Effort::kFull);
  std::optional<Solution> other = descend_from_initial(logs, estimate, Effort::kFull);
  if (other &&
      (other->cost < estimate.solution.cost * (1 - 1e-6) || !logs.options.certificate.enabled))
    estimate.solution = std::move(*other);
  return estimate;
}

/// The rival's deviance less the answer's, each with the noise that suits it best.
double deviance_margin(const Logs& logs, const Estimate& estimate, const State& rival) {
  const Decisions& decisions = estimate.decisions;
  const Solution other = pose(logs, decisions, estimate.solution.layout(), rival);
  return fit_noise({logs, decisions, other.increments}, other.state).deviance -
         fit_noise({logs, decisions, estimate.solution.increments}, estimate.solution.state)
             .deviance;
}

std::vector<char> where_they_differ(const State& a, const State& b) {
  constexpr double kDifferent = 10 * kDegree;
  std::vector<char> out;
  for (std::size_t k = 0; k < a.keyframes.size(); ++k) {
    const Eigen::Matrix3d turn = a.keyframes[k].rotation * b.keyframes[k].rotation.transpose();
    out.push_back(log_map(turn).norm() > kDifferent ? 1 : 0);
  }
  return out;
}

/// Searches again with the fitted noise. The decisions were made around one minimum, so where
/// another is better they are all made again around that.
void tune_and_search(EstimatedSession& session, const std::function<void(double)>& report) {
  constexpr int kMostMoves = 2;
  constexpr double kWorthAFit = 50;  // of cost; no change of the noise makes up for more
  constexpr double kMoved = 5 * kDegree;
  const Logs& logs = session.logs;
  Estimate& estimate = session.estimate;
  for (int moves = 0;; ++moves) {
    estimate = refine(logs, std::move(estimate), report);
    Decisions& decisions = estimate.decisions;
    const Noise fitted = decisions.noise;
    std::vector<std::string> warnings;
    decisions.noise = with_stated_noise({logs, decisions, estimate.solution.increments}, warnings);
    decisions.noise = without_idle_slow_errors({logs, decisions, estimate.solution.increments});
    estimate.solution = solve(logs, decisions, std::move(estimate.solution), Effort::kRough);
    const State tuned_at = estimate.solution.state;
    std::optional<Solution> given = descend_from_initial(logs, estimate, Effort::kRough);
    if (given && given->cost < estimate.solution.cost - 1) estimate.solution = std::move(*given);
    Minima minima = search_gyro_bias(logs, decisions, std::move(estimate.solution));
    estimate.solution = std::move(minima.best);
    double margin = minima.rival ? minima.rival->cost - estimate.solution.cost : HUGE_VAL;
    const bool moved =
        attitude_difference(tuned_at, estimate.solution.state) > kMoved && margin > 1;
    if (!moved && minima.rival && margin > kNearlyAsGood && margin < kWorthAFit)
      margin = std::min(margin, deviance_margin(logs, estimate, minima.rival->state));
    if (moves < kMostMoves && (moved || margin < -kNearlyAsGood)) {
      if (!moved && minima.rival) estimate.solution.state = std::move(minima.rival->state);
      decisions.noise = fitted;
      continue;
    }
    session.warnings.insert(session.warnings.end(), warnings.begin(), warnings.end());
    session.searched = true;
    if (!minima.rival) return;
    const State& rival = minima.rival->state;
    session.rival = {minima.rival->cost - estimate.solution.cost,
                     attitude_difference(rival, estimate.solution.state),
                     rival.biases[rival.biases.size() / 2].head<3>()};
    if (margin < kNearlyAsGood)
      session.contested = where_they_differ(rival, estimate.solution.state);
    return;
  }
}

void correct(const Diagnosis& diagnosis, ImuLog& imu, GnssLog& gnss) {
  for (ImuSample& sample : imu.samples) {
    sample.time += diagnosis.shift;
    sample.gyro *= diagnosis.gyro_scale;
  }
  if (!diagnosis.radians) return;
  for (GnssFix& fix : gnss.fixes) fix.position.head<2>() /= kDegree;
}

}  // namespace

CheckedLogs check_logs(ImuLog imu, GnssLog gnss, const SmoothOptions& options,
                       std::vector<std::string>& warnings, const Trajectory* span) {
  validate(options);
  if (options.plain) refuse_long_gap(imu);
  const auto imu_start = [&] {
    return imu.samples.empty()
               ? 0
               : static_cast<double>(imu.clock.epoch - gnss.clock.epoch) + imu.samples.front().time;
  };
  const double stamped = imu_start();
  Corrections corrections = mend_mistakes(imu, gnss, options, warnings);
  const double moved = imu_start() - stamped;
  Diagnosis diagnosis;
  std::vector<StampStep> steps;
  if (options.plain) {
    require_ordered_stamps(imu, gnss);
  } else {
    steps = stamp_steps(imu, gnss);
    repair_stamps(imu, gnss, warnings);
    diagnosis = diagnose({imu, gnss, options, corrections, steps});
    correct(diagnosis, imu, gnss);
    corrections.offset += diagnosis.shift;
    corrections.gyro_scale *= diagnosis.gyro_scale;
    warnings.insert(warnings.end(), diagnosis.warnings.begin(), diagnosis.warnings.end());
  }
  const auto aids =
      std::make_shared<const Aids>(checked_aids(options, gnss, moved + diagnosis.shift, warnings));
  LocalFixes fixes = to_local(gnss, options, warnings);
  if (span != nullptr) keep_fixes_within(span_of(*span, imu.clock), fixes.fixes, warnings);
  if (options.initial) {
    const Interval initial = span_of(*options.initial, imu.clock);
    if (initial.end < fixes.fixes.front().time || initial.start > fixes.fixes.back().time)
      throw InputError(
          "the initial trajectory does not overlap the fixes in time; check its clock");
  }
  CheckedLogs out{split_into_sessions({std::move(imu), std::move(fixes), aids}, options, warnings),
                  corrections.offset, std::move(diagnosis.doubts), diagnosis.unexplained};
  if (options.plain || diagnosis.searched) return out;
  out.look_for_mistakes = [gnss = std::move(gnss), &options, corrections,
                           steps](const ImuLog& own) {
    Diagnosis found = diagnose({own, gnss, options, corrections, steps}, true);
    if (!found.unexplained.empty()) found.doubts.insert(found.doubts.begin(), found.unexplained);
    return found.doubts;
  };
  return out;
}

EstimatedSession estimate_session(Session session, const SmoothOptions& options,
                                  std::optional<Interval> extent) {
  std::vector<std::string> warnings;
  EstimatedSession out{
      make_logs(std::move(session.imu), std::move(session.gnss), options, warnings), {}};
  out.warnings = std::move(warnings);
  const auto share = std::make_shared<double>(0);
  out.logs.extent = extent;
  if (options.progress)
    out.logs.heartbeat = [&options, share] { options.progress("estimating", *share); };
  if (options.plain) {
    out.estimate = estimate_plainly(out.logs);
    return out;
  }
  const Aids& aids = *session.aids;
  const auto add = [&](std::unique_ptr<SensorModel> sensor) {
    const bool has_readings = sensor != nullptr;
    if (has_readings) out.logs.add(std::move(sensor));
    return has_readings;
  };
  add(make_second_antenna(aids, *out.logs.gnss));
  add(make_barometer(aids.barometer, *out.logs.gnss));
  out.estimate = estimate_roughly(out.logs);
  if (aids.vehicle == Vehicle::kCar || !aids.wheel.samples.empty())
    out.estimate = with_imu_noise_limited(out.logs, std::move(out.estimate));
  // These two are measured in the vehicle's axes, which the trajectory so far must show.
  const auto motion = [&] {
    return body_motion(out.estimate.decisions.keyframes, out.estimate.solution.state.keyframes);
  };
  if (aids.vehicle == Vehicle::kCar && add(make_car(motion())))
    out.estimate = with_new_sensors(out.logs, std::move(out.estimate));
  if (!aids.wheel.samples.empty() && add(make_wheel(aids.wheel, motion(), out.warnings)))
    out.estimate = with_new_sensors(out.logs, std::move(out.estimate));
  tune_and_search(out, [&](double done) { *share = std::max(*share, 0.3 + 0.65 * done); });
  if (aids.vehicle == Vehicle::kAny && moves_like_a_car(motion())) {
    out.warnings.emplace_back(
        "The log moves like a car. If it is one, --vehicle car holds the heading and the track "
        "better through outages.");
  }
  return out;
}

PosedProblem plain_problem(ImuLog imu, GnssLog gnss, SmoothOptions options, bool settled) {
  options.plain = true;
  std::vector<std::string> warnings;
  Session session =
      std::move(check_logs(std::move(imu), std::move(gnss), options, warnings).sessions[0]);
  const Logs logs = make_logs(std::move(session.imu), std::move(session.gnss), options, warnings);
  Estimate estimate = settled ? estimate_plainly(logs) : guess_plainly(logs);
  return {std::move(estimate.solution.problem), std::move(estimate.solution.state),
          std::move(estimate.decisions.keyframes)};
}

}  // namespace certinav
