// With the mounting M, the body velocity u, the rate w and the axle's place r in vehicle axes, the
// axle moves at M u + (M w) x r. Its left and up parts are measured as zero, but for what the
// tyres and springs give: a slip angle in proportion to the sideways force, and a pitch in
// proportion to the forward one.
#include "measurements/car.h"

#include <Eigen/Geometry>

#include "geometry/rotation.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

class Car : public SensorModel {
 public:
  explicit Car(const BodyMotion& motion) : start_(motion.mounting) {
    // The road shakes a car by about the root of its speed.
    constexpr double kGuessedSlip = 0.05, kTownSpeed = 10;  // m/s
    for (const char* name : {"sideways slip", "vertical slip"}) {
      Series series{name, "m/s"};
      series.vertical = !series_.empty();
      series.slow = SlowError::kIfSeen;
      series.guessed_sigmas = series.needs_readings = series.body_velocity = true;
      series.notable_error = 0.5;
      series.largest_usual_error = 0.3;
      series.remedy = "This does not move like a car: leave out --vehicle car.";
      // Moving, and standing.
      series.grades.assign(2, {.centre = {.slow = 0.3, .correlation_time = 3},
                               .white_spread = 1.5,
                               .shortest_time = 0.3,
                               .least_white = 0.1});
      for (std::size_t k = 1; k < motion.times.size(); ++k) {
        const double speed = motion.velocities[k].norm();
        const double sigma = kGuessedSlip * std::sqrt(std::clamp(speed / kTownSpeed, 0.1, 4.0));
        series.records.push_back(
            {.time = motion.times[k],
             .sigma = Eigen::Vector2d::Constant(speed < kStandingSpeed ? kGuessedSlip : sigma),
             .grade = speed < kStandingSpeed ? 1 : 0});
      }
      series_.push_back(std::move(series));
    }
    constants_ = {{"mounting_pitch_and_yaw_change",
                   "deg",
                   Eigen::VectorXd::Zero(2),
                   30,
                   ConstantGroup::Use::kEstimated,
                   {},
                   15},
                  {"rear_axle", "m", Eigen::VectorXd::Zero(3), 1, ConstantGroup::Use::kEstimated},
                  {"slip_and_pitch_compliance", "deg/(m/s^2)", Eigen::VectorXd::Zero(2), 0.3,
                   ConstantGroup::Use::kEstimated}};
  }

  void write_rows(const Observation& reading, SensorRows& rows) const override {
    const Eigen::Matrix3d M = mounting_at(reading.constants);
    const int axis = 1 + reading.series;
    rows.block<1, 3>(0, column::kCount) =
        M.row(axis) + reading.constants[kCompliance + reading.series] * give(reading, M) * M.row(0);
    rows(0, column::kConstant) =
        (M * reading.moment.rate).cross(Eigen::Vector3d::Map(&reading.constants[kAxle]))[axis];
  }

  void write_slopes(const Observation& reading, const Kinematics& there,
                    SensorSlopes& slopes) const override {
    const Eigen::Matrix3d M = mounting_at(reading.constants);
    const int axis = 1 + reading.series;
    const double speed = M.row(0).dot(there.state.rotation.transpose() * there.state.velocity);
    // The slip's own noise must not pass for knowledge of the mounting, so only the speed enters.
    const Eigen::Matrix3d by_turn =
        -hat(speed * Eigen::Vector3d::UnitX()) * exp_right_jacobian(-turn_of(reading.constants));
    slopes.by_constants.block<1, 2>(0, kTurn) = kDegree * by_turn.block<1, 2>(axis, 1);
    slopes.by_constants.block<1, 3>(0, kAxle) = hat(M * reading.moment.rate).row(axis);
    slopes.by_constants(0, kCompliance + reading.series) = give(reading, M) * speed;
  }

  std::optional<Eigen::Matrix3d> mounting(std::span<const double> constants) const override {
    return mounting_at(constants);
  }

 private:
  static constexpr int kTurn = 0;
  static constexpr int kAxle = 2;
  static constexpr int kCompliance = 5;

  /// The angle between the car and its travel, for a unit of compliance.
  static double give(const Observation& reading, const Eigen::Matrix3d& M) {
    return kDegree * M.row(1 - reading.series).dot(reading.moment.force);
  }

  static Eigen::Vector3d turn_of(std::span<const double> constants) {
    return kDegree * Eigen::Vector3d(0, constants[kTurn], constants[kTurn + 1]);
  }
  Eigen::Matrix3d mounting_at(std::span<const double> constants) const {
    return exp_map(turn_of(constants)) * start_;
  }

  Eigen::Matrix3d start_;
};

}  // namespace

std::unique_ptr<SensorModel> make_car(const BodyMotion& motion) {
  return std::make_unique<Car>(motion);
}

bool moves_like_a_car(const BodyMotion& motion) {
  constexpr double kDriving = 3;         // m/s
  constexpr double kFastestCar = 50;     // m/s
  constexpr std::size_t kEnough = 30;    // keyframes
  constexpr double kLargestSlip = 0.03;  // rad, nine times in ten
  constexpr double kLeastTurning = 2;    // rad
  std::vector<double> slips;
  for (const Eigen::Vector3d& velocity : motion.velocities) {
    if (velocity.norm() > kFastestCar) return false;
    if (velocity.norm() > kDriving)
      slips.push_back((motion.mounting * velocity).tail<2>().norm() / velocity.norm());
  }
  return slips.size() >= kEnough && motion.turned > kLeastTurning &&
         quantile(slips, 0.9) < kLargestSlip;
}

}  // namespace certinav
