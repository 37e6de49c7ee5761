// The forward part of the body velocity, times a scale, is the wheel's speed a lag later. Each
// keyframe takes its speed from the readings around it.
#include "measurements/wheel.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kWheelReach =
    0.25;  // s on each side of a keyframe; a speed is nearly linear in it

/// The readings, joined by straight lines.
class Odometer {
 public:
  explicit Odometer(const std::vector<AidSample>& samples)
      : samples_(samples),
        longest_gap_(std::max(1.0, 2.5 * usual_step(samples))),
        distances_(samples.size(), 0) {
    for (std::size_t k = 1; k < samples.size(); ++k)
      distances_[k] = distances_[k - 1] + (samples[k].time - samples[k - 1].time) *
                                              (samples[k].value + samples[k - 1].value) / 2;
  }

  double mean_at(double time, double reach = kWheelReach) const {
    return (distance_at(time + reach) - distance_at(time - reach)) / (2 * reach);
  }

  /// A mean flattens the speed's peaks, which on a long log would pass for a scale error of the
  /// accelerometer. A mean twice as wide flattens them four times as much, and so shows how much.
  double speed_at(double time) const {
    const double mean = mean_at(time);
    if (!covers(time, 2 * kWheelReach)) return mean;
    return mean - (mean_at(time, 2 * kWheelReach) - mean) / 3;
  }

  bool covers(double time, double reach = kWheelReach) const {
    return std::ranges::all_of(std::array{time - reach, time + reach}, [&](double end) {
      const std::size_t k = piece_at(end);
      return end >= samples_[k].time && end <= samples_[k + 1].time &&
             samples_[k + 1].time - samples_[k].time < longest_gap_;
    });
  }

 private:
  std::size_t piece_at(double time) const {
    return std::ranges::upper_bound(samples_.begin() + 1, samples_.end() - 1, time, {},
                                    &AidSample::time) -
           samples_.begin() - 1;
  }

  double distance_at(double time) const {
    const std::size_t k = piece_at(time);
    const double since = time - samples_[k].time;
    const double slope =
        (samples_[k + 1].value - samples_[k].value) / (samples_[k + 1].time - samples_[k].time);
    return distances_[k] + since * (samples_[k].value + slope * since / 2);
  }

  std::vector<AidSample> samples_;
  double longest_gap_;
  std::vector<double> distances_;
};

/// The lag and the scale at which the readings best match the speeds of the motion.
struct Match {
  double lag = 0;
  double scale = 1;  ///< negative if the wheel counts the other way as forward
};

Match best_match(const Odometer& odometer, const BodyMotion& motion, bool is_signed) {
  constexpr double kLagStep = 0.1;  // s
  constexpr int kLagSteps = 20;     // on each side of zero
  constexpr double kBrisk = 1;      // m/s
  const auto speed_of = [&](std::size_t k) {
    const double speed = motion.mounting.row(0).dot(motion.velocities[k]);
    return is_signed ? speed : std::abs(speed);
  };
  std::vector<double> ratios;
  for (std::size_t k = 0; k < motion.times.size(); ++k) {
    if (std::abs(speed_of(k)) > kBrisk && odometer.covers(motion.times[k]))
      ratios.push_back(odometer.mean_at(motion.times[k]) / speed_of(k));
  }
  if (ratios.empty()) return {};
  Match best{0, median(ratios)};
  double least = HUGE_VAL;
  for (int step = -kLagSteps; step <= kLagSteps; ++step) {
    const double lag = kLagStep * step;
    // A lag must gain something, or a steady speed would leave it to chance.
    double misfit = 0;
    for (std::size_t k = 0; k < motion.times.size(); ++k) {
      if (odometer.covers(motion.times[k]))
        misfit +=
            std::min(std::abs(odometer.mean_at(motion.times[k] + lag) - best.scale * speed_of(k)),
                     std::abs(best.scale));
    }
    misfit *= 1 + 0.05 * std::abs(lag);
    if (misfit < least) std::tie(least, best.lag) = std::pair(misfit, lag);
  }
  return best;
}

/// What the readings must be divided by to be in m/s.
double unit_of(const AidLog& log, const Match& match, std::vector<std::string>& warnings) {
  constexpr double kSameUnit = 0.08;  // tyres and speedometers differ by less
  for (const auto& [name, factor] :
       {std::pair{"km/h", 3.6}, {"mph", 3600 / 1609.344}, {"knots", 1 / kKnot}}) {
    if (log.unit_given || std::abs(std::abs(match.scale) / factor - 1) > kSameUnit) continue;
    warnings.push_back(fmt::format("{}: by the motion, the speed is in {}; converted it to m/s.",
                                   log.source, name));
    return factor;
  }
  return 1;
}

class Wheel : public SensorModel {
 public:
  Wheel(const AidLog& log, const BodyMotion& motion, std::vector<std::string>& warnings)
      : odometer_(log.samples), axes_(motion.mounting) {
    constexpr double kGuessedSigma = 0.05;      // m/s
    constexpr double kLargestScaleError = 0.2;  // beyond this it is another unit, and is doubted
    // Noise makes a standing wheel's readings negative too, but not by this much.
    const bool is_signed = std::ranges::any_of(
        log.samples, [](const AidSample& each) { return each.value < -kStandingSpeed; });
    const Match match = best_match(odometer_, motion, is_signed);
    const double unit = unit_of(log, match, warnings);
    const double scale = std::abs(match.scale) / unit;
    const bool plausible = std::abs(scale - 1) < kLargestScaleError;
    Series series{"wheel's speed", "m/s"};
    series.slow = SlowError::kIfSeen;
    series.guessed_sigmas = series.needs_readings = series.body_velocity = true;
    series.notable_error = 0.5;
    series.largest_usual_error = 0.5;
    series.remedy =
        plausible
            ? "Check that --wheel is of this run, and on the fixes' clock."
            : fmt::format("It reads {:.3g} times the speed in m/s: check the unit of --wheel.",
                          scale);
    // Moving, and standing.
    series.grades.assign(2, {.centre = {.slow = 0.3, .correlation_time = 3},
                             .white_spread = 1.5,
                             .shortest_time = 0.3,
                             .least_white = 0.1});
    for (std::size_t k = 1; k < motion.times.size(); ++k) {
      if (!odometer_.covers(motion.times[k] + match.lag)) continue;
      const double forward = axes_.row(0).dot(motion.velocities[k]);
      const bool standing =
          std::abs(odometer_.mean_at(motion.times[k] + match.lag)) < unit * kStandingSpeed;
      series.records.push_back({.time = motion.times[k],
                                .sigma = Eigen::Vector2d::Constant(kGuessedSigma),
                                .grade = standing ? 1 : 0});
      factors_.push_back(std::copysign(1 / unit, is_signed ? match.scale : standing ? 1 : forward));
    }
    series_ = {std::move(series)};
    using Use = ConstantGroup::Use;
    const auto scalar = [](double value) { return Eigen::VectorXd::Constant(1, value); };
    constants_ = {{"wheel_scale", "1", scalar(plausible ? scale : 1), 0.05,
                   plausible ? Use::kEstimated : Use::kHeld},
                  {"wheel_lag", "s", scalar(match.lag), 0.3, Use::kEstimated, {}, kLongestTimeStep},
                  {"wheel_left_and_up", "m", Eigen::VectorXd::Zero(2), 0.7, Use::kEstimated}};
  }

  void write_rows(const Observation& reading, SensorRows& rows) const override {
    const double scale = reading.constants[kScale];
    rows.block<1, 3>(0, column::kCount) = scale * axes_.row(0);
    rows(0, column::kConstant) =
        scale * by_place(reading).dot(Eigen::Vector2d::Map(&reading.constants[kPlace])) -
        factors_[reading.record] *
            odometer_.speed_at(reading.moment.time + reading.constants[kLag]);
  }

  void write_slopes(const Observation& reading, const Kinematics& there,
                    SensorSlopes& slopes) const override {
    const Eigen::Vector3d forward = there.state.rotation * axes_.row(0).transpose();
    slopes.by_time[0] = forward.dot(there.acceleration);
    slopes.by_constants(0, kScale) = forward.dot(there.state.velocity);
    slopes.by_constants(0, kLag) = -slopes.by_time[0];
    slopes.by_constants.block<1, 2>(0, kPlace) = by_place(reading);
  }

 private:
  static constexpr int kScale = 0;
  static constexpr int kLag = 1;
  static constexpr int kPlace = 2;

  /// What the forward speed gains for each metre to the left, and for each metre up.
  Eigen::Vector2d by_place(const Observation& reading) const {
    const Eigen::Vector3d rate = axes_ * reading.moment.rate;
    return {-rate.z(), rate.y()};
  }

  Odometer odometer_;
  Eigen::Matrix3d axes_;
  std::vector<double> factors_;  ///< from each record's reading to a signed speed in m/s
};

}  // namespace

std::unique_ptr<SensorModel> make_wheel(const AidLog& log, const BodyMotion& motion,
                                        std::vector<std::string>& warnings) {
  auto sensor = std::make_unique<Wheel>(log, motion, warnings);
  return sensor->series()[0].records.empty() ? nullptr : std::move(sensor);
}

}  // namespace certinav
