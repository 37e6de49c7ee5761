#include "measurements/barometer.h"

#include <fmt/core.h>

#include <algorithm>

#include "sensors/statistics.h"

namespace certinav {
namespace {

class Barometer : public SensorModel {
 public:
  Barometer(const AidLog& log, const LocalFixes& gnss) {
    constexpr double kBin = 0.5;           // s; faster readings share the same gusts and noise
    constexpr double kGuessedSigma = 0.3;  // m
    constexpr double kUsualDrift = 2;      // m, from the weather and the wind of travel
    constexpr double kLargestDrift = 3;    // m; an error beyond this is a jump, or the fixes'
    Series series{"barometer's height", "m"};
    series.slow = SlowError::kAlways;
    series.vertical = true;
    series.guessed_sigmas = true;
    series.notable_error = 1;
    series.largest_usual_error = 10;
    series.remedy = "Check the unit of --baro, or leave it out if the cabin is sealed.";
    series.grades = {{.centre = {.slow = kUsualDrift / kGuessedSigma, .correlation_time = 2000},
                      .white_spread = 1.5,
                      .shortest_time = 100,
                      .largest_slow = kLargestDrift / kGuessedSigma}};
    std::vector<double> offsets;
    for (auto first = log.samples.begin(), end = first; first != log.samples.end(); first = end) {
      AidSample mean;
      for (; end != log.samples.end() && end->time < first->time + 0.99 * kBin; ++end) {
        mean.time += end->time - first->time;
        mean.value += end->value;
      }
      const auto count = static_cast<double>(end - first);
      const double time = first->time + mean.time / count;
      // The level surface through a fix stands for that through the IMU.
      const Fix& fix = gnss.sound_fix_near(time);
      const Eigen::Vector3d& place = fix.position.value;
      const double height = gnss.frame ? gnss.frame->to_geodetic(place).z() : place.z();
      const Eigen::Vector3d up = gnss.level_axes(place).col(2);
      series.records.push_back({time, Eigen::Vector2d::Constant(kGuessedSigma)});
      levels_.push_back({up, height - up.dot(place), mean.value / count});
      if (std::abs(fix.time - time) < kNearFix) offsets.push_back(mean.value / count - height);
    }
    has_readings_ = !offsets.empty();
    middle_ = median(survey(levels_.size(), [&](std::size_t r) { return levels_[r].reading; }));
    series_ = {std::move(series)};
    // The air is seldom at the standard temperature, and 3 K of that stretch every height by 1 %.
    constants_ = {{"barometer_offset", "m", Eigen::VectorXd::Constant(1, median(offsets)), 30,
                   ConstantGroup::Use::kEstimated},
                  {"barometer_scale_error", "1", Eigen::VectorXd::Zero(1), 0.03,
                   ConstantGroup::Use::kOnEvidence, [](const Eigen::VectorXd& error) {
                     return fmt::format("a barometer whose changes of height are {:.2g} % too {}",
                                        100 * std::abs(error[0]), error[0] > 0 ? "large" : "small");
                   }}};
  }

  bool has_readings() const { return has_readings_; }

  void write_rows(const Observation& reading, SensorRows& rows) const override {
    const Level& level = levels_[reading.record];
    bridged_position(reading.moment.bridge, reading.edge, Eigen::Vector3d::Zero())
        .write_row(level.up, &rows(0, 0));
    rows(0, column::kConstant) = level.height_at_origin + reading.constants[kOffset] +
                                 reading.constants[kScale] * (level.reading - middle_) -
                                 level.reading;
  }

  void write_slopes(const Observation& reading, const Kinematics& there,
                    SensorSlopes& slopes) const override {
    const Level& level = levels_[reading.record];
    slopes.by_time[0] = level.up.dot(there.state.velocity);
    slopes.by_constants(0, kOffset) = 1;
    // The reading's own noise must not pass for a scale error, so this is the estimate's height.
    slopes.by_constants(0, kScale) = level.up.dot(there.state.position) + level.height_at_origin +
                                     reading.constants[kOffset] - middle_;
  }

 private:
  static constexpr int kOffset = 0;
  static constexpr int kScale = 1;
  static constexpr double kNearFix = 10;  ///< s within which a fix has about the same height

  /// The height of a position p is up.p + height_at_origin.
  struct Level {
    Eigen::Vector3d up;
    double height_at_origin;
    double reading;
  };

  std::vector<Level> levels_;
  double middle_ = 0;  ///< the reading that a scale error leaves as it is
  bool has_readings_ = false;
};

}  // namespace

std::unique_ptr<SensorModel> make_barometer(const AidLog& log, const LocalFixes& gnss) {
  auto sensor = std::make_unique<Barometer>(log, gnss);
  return sensor->has_readings() ? std::move(sensor) : nullptr;
}

}  // namespace certinav
