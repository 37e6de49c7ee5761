// The baseline, turned into the local frame, has no part across the measured heading. That row
// alone is as well met half a turn away, so a second, vague one says that it points along the
// heading.
#include "measurements/second_antenna.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <array>

#include "sensors/constants.h"

namespace certinav {
namespace {

class SecondAntenna : public SensorModel {
 public:
  SecondAntenna(const AidLog& log, const Eigen::Vector3d& baseline, const LocalFixes& gnss)
      : baseline_(baseline.normalized()) {
    constexpr double kGuessedSigma = 0.5;  // deg
    constexpr double kAlongSigma = 20;  // deg; a baseline may slope by some 45 degrees within this
    Series series{"second antenna's heading", "deg", 2};
    series.slow = SlowError::kIfSeen;
    series.guessed_sigmas = log.samples.front().sigma == 0;
    series.needs_readings = true;
    series.largest_usual_error = 10;
    series.remedy =
        "Check that --baseline runs from the first antenna to the second, and that the heading is "
        "in degrees clockwise from north.";
    series.grades = {{.centre = {.slow = 0.3, .correlation_time = 10},
                      .white_spread = series.guessed_sigmas ? 1.5 : 0.7,
                      .shortest_time = 0.1}};
    for (const AidSample& sample : log.samples) {
      const Eigen::Matrix3d level =
          gnss.level_axes(gnss.sound_fix_near(sample.time).position.value);
      const Eigen::Vector3d along =
          level * Eigen::Vector3d(std::sin(sample.value), std::cos(sample.value), 0);
      const double sigma = sample.sigma > 0 ? sample.sigma / kDegree : kGuessedSigma;
      directions_.push_back({along.cross(level.col(2)), along});
      series.records.push_back({sample.time, {sigma, sigma}, {0, kAlongSigma * kAlongSigma}});
    }
    series_ = {std::move(series)};
    constants_ = {{"heading_offset", "deg", Eigen::VectorXd::Zero(1), 3,
                   ConstantGroup::Use::kSuggested, [](const Eigen::VectorXd& offset) {
                     return fmt::format(
                         "The second antenna's heading is about {:.2g} degrees {} that of "
                         "--baseline. Check where the antennas are in IMU axes.",
                         std::abs(offset[0]),
                         offset[0] > 0 ? "clockwise from" : "anticlockwise from");
                   }}};
  }

  void write_rows(const Observation& reading, SensorRows& rows) const override {
    const BridgedVector turned =
        bridged_direction(reading.moment.bridge, reading.edge, baseline_ / kDegree);
    for (const int row : {kAcross, kAlong})
      turned.write_row(directions_[reading.record][row], &rows(row, 0));
    rows(kAlong, column::kConstant) = -1 / kDegree;
  }

  void write_slopes(const Observation& reading, const Kinematics& there,
                    SensorSlopes& slopes) const override {
    const Eigen::Vector3d swing = there.state.rotation * reading.moment.rate.cross(baseline_);
    slopes.by_time[kAcross] = directions_[reading.record][kAcross].dot(swing) / kDegree;
    slopes.by_constants(kAcross, 0) = 1;
  }

  std::optional<Bearing> bearing_at(double time) const override {
    constexpr double kNear = 0.5;         // s
    constexpr double kInformation = 400;  // 1 / rad^2; the vehicle may turn by so much in that time
    const std::vector<Record>& records = series_[0].records;
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (auto record = std::ranges::lower_bound(records, time - kNear, {}, &Record::time);
         record != records.end() && record->time <= time + kNear; ++record) {
      sum += directions_[record - records.begin()][kAlong];
    }
    return sum.isZero(0) ? std::nullopt
                         : std::optional(Bearing{baseline_, sum.normalized(), kInformation});
  }

 private:
  static constexpr int kAcross = 0;  ///< to the right of the heading
  static constexpr int kAlong = 1;

  Eigen::Vector3d baseline_;
  std::vector<std::array<Eigen::Vector3d, 2>> directions_;
};

}  // namespace

std::unique_ptr<SensorModel> make_second_antenna(const Aids& aids, const LocalFixes& gnss) {
  if (aids.heading.samples.empty() || !aids.baseline) return nullptr;
  return std::make_unique<SecondAntenna>(aids.heading, *aids.baseline, gnss);
}

}  // namespace certinav
