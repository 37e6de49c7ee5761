#include "tuning/tune.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "initialisation/bias_search.h"
#include "initialisation/first_guess.h"
#include "initialisation/lag_search.h"
#include "tuning/calibration.h"
#include "tuning/displacements.h"
#include "tuning/episodes.h"
#include "tuning/noise_fit.h"
#include "tuning/rest.h"
#include "tuning/robust_weights.h"
#include "tuning/stated_noise.h"

namespace certinav {
namespace {

/// Fixes for each weight that may still change when the weights count as settled.
constexpr std::size_t kSettledWeights = 100;

/// Holds the estimate, and puts into it what each stage returns.
class Tuner {
 public:
  Tuner(const Logs& logs, Estimate estimate)
      : logs_(logs),
        estimate_(std::move(estimate)),
        decisions_(estimate_.decisions),
        solution_(estimate_.solution) {
    known_series_ = decisions_.noise.series.size();
    decisions_ = with_stated_sensors(logs, std::move(decisions_));
    for (std::size_t index = known_series_; index < logs.series.size(); ++index)
      decisions_.noise.series[index] = starting_noise(*logs.series[index]);
  }

  Estimate estimate_roughly() {
    constexpr double kMoved = 0.1;  // s of offset, after which the IMU may cover other fixes
    decisions_.noise.imu = cautious_imu_noise(logs_);
    lay_out();
    if (!logs_.options.calibration.time_offset) {
      offset() = search_time_offset(model());
      if (offset() != 0) lay_out();
    }
    std::size_t changes = start();
    const double searched = offset();
    calibrate(TakeUp::kLags);
    if (std::abs(offset() - searched) > kMoved) {
      lay_out();
      changes += start();
    }
    if (changes > 0) guess_again();
    solution_ = search_gyro_bias(logs_, decisions_, std::move(solution_)).best;
    calibrated_ = true;
    reweigh_readings(true);
    return std::move(estimate_);
  }

  Estimate limit_imu_noise() {
    constexpr double kLeeway = 1.5;  // for the fit's own error
    const Noise cautious = decisions_.noise;
    start_noise_fit();
    std::array<InertialNoise, 2> ceiling = fit_noise(model(), solution_.state).noise.imu;
    for (InertialNoise& noise : ceiling) {
      for (double* figure : {&noise.floor, &noise.vibration, &noise.motion, &noise.walk})
        *figure *= kLeeway;
    }
    decisions_.noise = cautious;
    decisions_.noise.imu_ceiling = ceiling;
    return std::move(estimate_);
  }

  Estimate take_in_sensors() {
    // The trajectory so far owes nothing to the new readings, so it can judge a whole burst of
    // them.
    const Weights stated = decisions_.weights;
    decisions_.weights = with_unheeded(stated, known_series_);
    solution_ = pose(logs_, decisions_, solution_.layout(), std::move(solution_.state));
    decisions_.weights =
        judged_at_once(model(), test_residuals(model(), solution_.problem, solution_.state), stated,
                       known_series_);
    descend(Effort::kRough);
    calibrate(TakeUp::kNone);
    if (reweigh_readings(true) > 0) calibrate(TakeUp::kNone);
    return std::move(estimate_);
  }

  Estimate refine(const std::function<void(double)>& report) {
    constexpr int kMostRounds = 3;
    constexpr double kSettledConstants = 3;  // sigmas
    decisions_.noise.imu = cautious_imu_noise(logs_);
    calibrated_ = true;
    decisions_.rest.assign(decisions_.rest.size(), std::nullopt);
    descend(Effort::kBrief);
    start_noise_fit();
    for (int round = 0; round < kMostRounds; ++round) {
      report(static_cast<double>(round) / kMostRounds);
      if (round == 1)
        decisions_.noise = with_seen_slow_errors(
            model(), test_residuals(model(), solution_.problem, solution_.state));
      fit_figures();
      if (round == 0) {
        decisions_.rest = find_rest(model(), solution_);
        descend(Effort::kRough);
      }
      const double moved = calibrate(TakeUp::kAll);
      const std::size_t changes = reweigh_readings(false);
      if (round == 0) {
        confirm_time_offset();
      } else if (moved < kSettledConstants && kSettledWeights * changes <= logs_.fixes().size()) {
        break;
      }
    }
    return std::move(estimate_);
  }

 private:
  Model model() const { return {logs_, decisions_, solution_.increments}; }
  double& offset() { return decisions_.constants.values[constant::kTimeOffset]; }
  void descend(Effort effort) {
    solution_ = solve(logs_, decisions_, std::move(solution_), effort);
  }

  void lay_out() {
    std::vector<double> keyframes = place_keyframes(logs_, offset());
    decisions_ = with_keyframes(std::move(decisions_), keyframes);
    const Layout layout = layout_on(std::move(keyframes), logs_.options);
    solution_ = pose(logs_, decisions_, layout, state_on_fixes(logs_, layout));
  }

  /// Returns how many weights changed.
  std::size_t start() {
    guess();
    return reweigh_readings(true);
  }

  void guess() {
    solution_.state = first_guess(model(), solution_);
    descend(Effort::kRough);
  }

  /// Outliers may have misled the first guess. Keeps a new one that ends lower.
  void guess_again() {
    descend(Effort::kRough);
    const double former_cost = solution_.cost;
    State former = solution_.state;
    guess();
    if (solution_.cost < former_cost + 1) return;
    solution_.state = std::move(former);
    descend(Effort::kRough);
  }

  /// Returns how many weights changed by much in the first round.
  std::size_t reweigh_readings(bool rough) {
    constexpr int kMostRounds = 14;
    constexpr int kOpenRounds = 8;  // after these, variances only grow, so that the rounds must end
    constexpr double kLinear = 0.02;  // rad of turn, within which the tests need no new descent
    const std::size_t negligible = logs_.fixes().size() / kSettledWeights;
    const Weights before = decisions_.weights;
    bool jumps_changed = true;
    bool open = true;
    bool stale = false;  // the problem lacks the latest weights
    std::size_t first = 0;
    for (int round = 0; round < kMostRounds; ++round) {
      if (jumps_changed && open && tell_stories()) stale = true;
      if (std::exchange(stale, false)) descend(Effort::kNone);
      const ResidualTests tests = test_residuals(model(), solution_.problem, solution_.state);
      Reweighing next = reweigh(model(), tests, {rough, open});
      // Before that, an episode would hide a jump, or a lag that is not yet estimated.
      if (open && calibrated_) next = with_episodes(model(), tests, std::move(next));
      std::optional<Noise> raised = rough ? raised_to_residuals(model(), tests) : std::nullopt;
      if (raised && round > 0) decisions_.noise = std::move(*raised);
      jumps_changed = !same_jumps(model(), next.weights);
      const bool same = next.weights == decisions_.weights;
      decisions_.weights = std::move(next.weights);
      if (round == 0) first = next.changes;
      if (same && !raised) break;
      stale = !(tests.largest_turn > kLinear);
      if (!stale) descend(Effort::kBrief);
      if (next.changes <= (open ? 0 : negligible / 10) && !(jumps_changed && open) && !raised)
        break;
      const bool settling =
          round + 1 >= kOpenRounds || (next.changes <= negligible && !jumps_changed);
      if (open && settling && jumps_changed && tell_stories()) stale = true;
      open = open && !settling;
    }
    if (stale) descend(Effort::kNone);
    if (decisions_.weights != before) descend(Effort::kRough);
    return first;
  }

  /// Returns whether any weight changed.
  bool tell_stories() {
    Weights weights = with_displacements(model(), solution_.state);
    if (weights == decisions_.weights) return false;
    decisions_.weights = std::move(weights);
    return true;
  }

  /// Returns the length of the first step, in sigmas.
  double calibrate(TakeUp take_up) {
    constexpr int kMostSteps = 5;
    // What a step leaves undone is a small share of it, so a short one needs no other.
    constexpr double kShortStep = 4;  // sigmas
    double first = 0;
    for (int count = 0; count < kMostSteps; ++count) {
      CalibrationStep step =
          step_constants(model(), solution_, count == 0 ? take_up : TakeUp::kNone);
      const bool moved = step.constants.values != decisions_.constants.values;
      decisions_.constants = std::move(step.constants);
      if (moved) descend(Effort::kRough);
      if (count == 0) first = step.length;
      if (step.length <= kShortStep) break;
    }
    return first;
  }

  /// The search starts from what the samples suggest, not from the cautious figures.
  void start_noise_fit() {
    const std::array<InertialNoise, 2> cautious = decisions_.noise.imu;
    decisions_.noise =
        with_seen_slow_errors(model(), test_residuals(model(), solution_.problem, solution_.state));
    decisions_.noise.imu = expected_imu_noise(logs_);
    for (const int sensor : {kGyro, kAccel}) {
      double& motion = decisions_.noise.imu[sensor].motion;
      motion = std::sqrt(motion * cautious[sensor].motion);
    }
  }

  void fit_figures() {
    FittedNoise fitted = fit_noise(model(), solution_.state);
    decisions_.noise = std::move(fitted.noise);
    estimate_.deviance = fitted.deviance;
    descend(Effort::kRough);
  }

  /// In a steady turn, one time offset is as good as another, and noise in the Jacobians can hide
  /// that. So a vague offset is tried against zero by the cost itself, and dropped if it gains
  /// nothing.
  void confirm_time_offset() {
    constexpr double kSharp = 0.015;  // s; no noise can pass for this much information
    constexpr double kSignificant = 16;
    const double found = offset();
    if (decisions_.constants.estimated[0] == 0 || std::abs(found) < 3 * kSharp) return;
    const double sigma = time_offset_sigma(model(), solution_);
    if (sigma < kSharp) return;

    descend(Effort::kRough);
    const double former_cost = solution_.cost;
    State former = solution_.state;
    offset() = 0;
    guess_again();
    // A real offset gains what its sigma promises.
    const double needed = std::min(kSignificant, 0.5 * std::pow(found / sigma, 2));
    if (solution_.cost - former_cost < needed) {
      decisions_.constants.offset_hidden = true;
      decisions_.constants.estimated[0] = 0;
      return;
    }
    offset() = found;
    solution_.state = std::move(former);
    descend(Effort::kRough);
  }

  const Logs& logs_;
  Estimate estimate_;
  Decisions& decisions_;
  Solution& solution_;
  bool calibrated_ = false;
  std::size_t known_series_;  ///< those that the estimate had when it came
};

}  // namespace

Estimate estimate_roughly(const Logs& logs) { return Tuner(logs, {}).estimate_roughly(); }

Estimate with_imu_noise_limited(const Logs& logs, Estimate rough) {
  return Tuner(logs, std::move(rough)).limit_imu_noise();
}

Estimate with_new_sensors(const Logs& logs, Estimate rough) {
  return Tuner(logs, std::move(rough)).take_in_sensors();
}

Estimate refine(const Logs& logs, Estimate rough, const std::function<void(double)>& report) {
  return Tuner(logs, std::move(rough)).refine(report);
}

}  // namespace certinav
