#include "measurements/gnss.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "geometry/rotation.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Vector3d;
using Quality = GnssFix::Quality;

constexpr double kLongestErrorTime = 600;  // s; the satellites have moved on by then

constexpr int kArm = 0;
constexpr int kVelocityLag = 3;
constexpr int kVelocityScale = 4;

/// Where a fix does not say how it was solved, only a fixed RTK solution states so small a sigma.
Quality quality_of(const Fix& fix) {
  constexpr double kLargestFixedSigma = 0.04;  // m
  if (fix.quality != Quality::kUnknown) return fix.quality;
  return fix.position.sigma(0) < kLargestFixedSigma ? Quality::kRtkFixed : Quality::kUnknown;
}

bool solution_changes(const Fix& before, const Fix& fix) {
  constexpr double kNewSolution = 4;  // times the sigma; more than a change of satellites makes
  const double ratio = fix.position.sigma(0) / before.position.sigma(0);
  return quality_of(fix) != quality_of(before) || ratio > kNewSolution || ratio < 1 / kNewSolution;
}

/// Whether the receiver took a fixed solution and gave it up again at once. Its ambiguities are
/// then often wrong, and alone among float solutions it would decide the track.
bool is_briefly_fixed(const std::vector<Fix>& fixes, std::size_t k) {
  constexpr double kBrief = 1;  // s
  const auto fixed = [&](std::size_t other) {
    return quality_of(fixes[other]) == Quality::kRtkFixed;
  };
  const auto near = [&](std::size_t other) {
    return other < fixes.size() && std::abs(fixes[other].time - fixes[k].time) < 2.5 * kBrief;
  };
  std::size_t before = k, after = k;
  while (near(before) && fixed(before)) --before;
  while (near(after) && fixed(after)) ++after;
  return before != k && near(before) && near(after) &&
         fixes[after - 1].time - fixes[before + 1].time < kBrief;
}

/// Whether a fix's velocity was copied along with its position, or set to zero for want of one.
bool velocity_repeats(const std::vector<Fix>& fixes, std::size_t k) {
  const auto same = [&](std::size_t other) {
    return other < fixes.size() && fixes[other].velocity.value == fixes[k].velocity.value;
  };
  return same(k - 1) || same(k + 1);
}

class Gnss : public SensorModel {
 public:
  Gnss(std::shared_ptr<const LocalFixes> log, const SmoothOptions& options)
      : log_(std::move(log)), plain_(options.plain) {
    declare_constants(options.calibration);
    series_ = {{"horizontal position", "m", 2},
               {"height", "m", 1},
               {"horizontal velocity", "m/s", 2},
               {"vertical velocity", "m/s", 1}};
    for (int index = 0; index < gnss_series::kCount; ++index) {
      Series& series = series_[index];
      series.vertical = series.rows == 1;
      series.notable_error = 1;
      if (is_velocity(index)) {
        series.slow = SlowError::kIfSeen;
        series.guessed_sigmas = log_->guessed_velocity_sigmas;
        series.lag = kVelocityLag;
        series.rate_of = index - gnss_series::kHorizontalVelocity;
        series.needs_readings = !plain_ || !options.calibration.lever_arm.isZero(0);
      } else {
        series.slow = SlowError::kAlways;
        series.guessed_sigmas = log_->guessed_position_sigmas;
      }
      add_records(index);
    }
  }

  void write_rows(const Observation& reading, SensorRows& rows) const override {
    const Vector3d arm = Vector3d::Map(&reading.constants[kArm]);
    const Moment& moment = reading.moment;
    const bool velocity = is_velocity(reading.series);
    const BridgedVector antenna =
        velocity ? bridged_velocity(moment.bridge, reading.edge, hat(moment.rate) * arm)
                 : bridged_position(moment.bridge, reading.edge, arm);
    const double scale = velocity ? 1 + reading.constants[kVelocityScale] : 1;
    for (int row = 0; row < series_[reading.series].rows; ++row) {
      const Vector3d direction = direction_of(reading, row);
      antenna.write_row(scale * direction, &rows(row, 0));
      rows(row, column::kConstant) = -direction.dot(part(reading.series, reading.record).value);
    }
  }

  void write_slopes(const Observation& reading, const Kinematics& there,
                    SensorSlopes& slopes) const override {
    const Eigen::Matrix3d& R = there.state.rotation;
    const Eigen::Matrix3d swing = R * hat(reading.moment.rate);
    const Vector3d velocity =
        there.state.velocity + swing * Vector3d::Map(&reading.constants[kArm]);
    for (int row = 0; row < series_[reading.series].rows; ++row) {
      const Vector3d direction = direction_of(reading, row);
      if (is_velocity(reading.series)) {
        slopes.by_time[row] = direction.dot(there.acceleration);
        slopes.by_constants.block<1, 3>(row, kArm) = direction.transpose() * swing;
        slopes.by_constants(row, kVelocityScale) = direction.dot(velocity);
      } else {
        slopes.by_time[row] = direction.dot(velocity);
        slopes.by_constants.block<1, 3>(row, kArm) = direction.transpose() * R;
      }
    }
  }

 private:
  static bool is_velocity(int series) { return series >= gnss_series::kHorizontalVelocity; }
  static int axis_of(int series, int row) { return 2 * (series % 2) + row; }

  const Measurement& part(int series, std::size_t fix) const {
    return is_velocity(series) ? log_->fixes[fix].velocity : log_->fixes[fix].position;
  }

  /// Along which a row measures; zero if it does not.
  Vector3d direction_of(const Observation& reading, int row) const {
    return series_[reading.series].records[reading.record].sigma[row] *
           part(reading.series, reading.record).root.row(axis_of(reading.series, row));
  }

  void declare_constants(const CalibrationOptions& asked) {
    using Use = ConstantGroup::Use;
    const Eigen::VectorXd zero = Eigen::VectorXd::Zero(1);
    constants_ = {{"lever_arm", "m", asked.lever_arm, 1,
                   asked.estimate_lever_arm ? Use::kEstimated : Use::kSuggested,
                   [](const Eigen::VectorXd& arm) {
                     return fmt::format(
                         "The residuals call for a lever arm of about {:.2f},{:.2f},{:.2f} m. Give "
                         "--lever-arm the antenna's position in IMU axes, or use --lever-arm auto.",
                         arm[0], arm[1], arm[2]);
                   }},
                  {"velocity_lag", "s", zero, 0.15, Use::kOnEvidence,
                   [](const Eigen::VectorXd& lag) {
                     return fmt::format("velocities that {} the positions by {:.2g} s",
                                        lag[0] > 0 ? "trail" : "lead", std::abs(lag[0]));
                   },
                   kLongestTimeStep},
                  {"velocity_scale_error", "1", zero, 0.01, Use::kOnEvidence,
                   [](const Eigen::VectorXd& error) {
                     return fmt::format("velocities that are {:.2g} % too {}",
                                        100 * std::abs(error[0]), error[0] > 0 ? "large" : "small");
                   }}};
  }

  ErrorPrior prior_of(int series) const {
    constexpr double kAssumedHeightTime = 300;  // s over which it may change by its sigma
    if (series == gnss_series::kHeight && log_->assumed_height) {
      return {.centre = {.white = 0.02, .slow = 1, .correlation_time = kAssumedHeightTime},
              .white_spread = 0};
    }
    const double spread = series_[series].guessed_sigmas ? 1.5 : 0.7;
    if (is_velocity(series))
      return {.centre = {.slow = 0.3, .correlation_time = 2},
              .white_spread = spread,
              .shortest_time = 0.1};
    ErrorPrior prior{.centre = {.slow = 0.05}, .white_spread = spread, .covers_stated = true};
    // A guessed sigma may be a hundred times too large, so it says nothing of how fast the error
    // moves.
    if (!series_[series].guessed_sigmas) prior.longest_time = kLongestErrorTime;
    return prior;
  }

  /// The white variance of a position's digits, and of its being one of several copies. Fixes that
  /// are rounded to one value share one error, so they count as one for up to some seconds.
  double position_floor(std::size_t k, int axis) const {
    constexpr double kLongestShare = 5;  // s on each side
    const std::vector<Fix>& fixes = log_->fixes;
    const double step = log_->rounding[axis];
    const double stated = fixes[k].position.sigma(axis);
    constexpr double kWrongAmbiguity = 0.5;  // m horizontally, and twice that in height
    if (!plain_ && is_briefly_fixed(fixes, k))
      return std::pow(kWrongAmbiguity * (axis < 2 ? 1 : 2), 2);
    if (step < 0.1 * stated) return step * step / 12 + (fixes[k].copies - 1) * stated * stated;
    const auto shares = [&](std::size_t other) {
      return other < fixes.size() && std::abs(fixes[other].time - fixes[k].time) < kLongestShare &&
             std::abs(fixes[other].position.value[axis] - fixes[k].position.value[axis]) < step / 4;
    };
    std::size_t first = k, last = k;
    while (shares(first - 1)) --first;
    while (shares(last + 1)) ++last;
    return static_cast<double>(last + 1 - first) * step * step / 12;
  }

  void add_records(int index) {
    const std::vector<Fix>& fixes = log_->fixes;
    Series& series = series_[index];
    if (is_velocity(index) && std::ranges::none_of(fixes, &Measurement::present, &Fix::velocity)) {
      return;
    }
    std::map<Quality, int> grades;
    Record record;
    for (std::size_t k = 0; k < fixes.size(); ++k) {
      const Fix& fix = fixes[k];
      const bool copied = !is_velocity(index) || velocity_repeats(fixes, k);
      record.time = fix.time;
      record.grade = grades.try_emplace(quality_of(fix), grades.size()).first->second;
      record.restart = k > 0 && solution_changes(fixes[k - 1], fix);
      record.flawed = fix.flaw == Flaw::kImpossible || (fix.flaw == Flaw::kFrozen && copied);
      for (int row = 0; row < series.rows; ++row) {
        const int axis = axis_of(index, row);
        record.floor[row] = HUGE_VAL;
        if (!part(index, k).measures(axis)) continue;
        record.sigma[row] = part(index, k).sigma(axis);
        record.floor[row] = !is_velocity(index) ? position_floor(k, axis)
                            : copied ? (fix.copies - 1) * record.sigma[row] * record.sigma[row]
                                     : 0;
      }
      series.records.push_back(record);
    }
    series.grades.assign(grades.size(), prior_of(index));
    if (is_velocity(index) || !grades.contains(Quality::kRtkFixed)) return;
    // A fixed solution that is off by more than this is a wrong one, and no slow error.
    constexpr double kLargestFixedError = 0.015;  // m horizontally, and twice that in height
    const int fixed = grades.at(Quality::kRtkFixed);
    std::vector<double> sigmas;
    for (const Record& each : series.records) {
      if (each.grade == fixed) sigmas.push_back(each.sigma[0]);
    }
    series.grades[fixed].largest_slow =
        kLargestFixedError * (series.vertical ? 2 : 1) / median(sigmas);
  }

  std::shared_ptr<const LocalFixes> log_;
  bool plain_;
};

}  // namespace

std::unique_ptr<SensorModel> make_gnss(std::shared_ptr<const LocalFixes> fixes,
                                       const SmoothOptions& options) {
  return std::make_unique<Gnss>(std::move(fixes), options);
}

}  // namespace certinav
