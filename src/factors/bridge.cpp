#include "factors/bridge.h"

#include <Eigen/Geometry>
#include <array>
#include <cmath>

#include "geometry/rotation.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

Vector3d cubic_of(const Hermite& cubic, const Preintegration& whole) {
  return cubic.second_position * whole.position + cubic.second_velocity * whole.velocity;
}

Vector3d cubic_of(const Hermite& cubic, const EdgePoint& point) {
  return cubic.first_position * point.first.position +
         cubic.second_position * point.second.position +
         cubic.first_velocity * point.first.velocity +
         cubic.second_velocity * point.second.velocity;
}

Hermite hermite_value(double s, double duration) {
  const double rise = s * s * (3 - 2 * s);
  return {1 - rise, duration * s * (1 - s) * (1 - s), rise, duration * s * s * (s - 1)};
}

Hermite hermite_slope(double s, double duration) {
  const double rise = 6 * s * (1 - s) / duration;
  return {-rise, (1 - s) * (1 - 3 * s), rise, s * (3 * s - 2)};
}

void write_keyframe_columns(const Vector3d& direction, const Vector3d& arm, double velocity,
                            double position, double* columns) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < 3; ++k) columns[3 * k + axis] = arm[k] * direction[axis];
    columns[column::kVelocity + axis] = velocity * direction[axis];
    columns[column::kPosition + axis] = position * direction[axis];
  }
}

}  // namespace

Bridge make_bridge(const Preintegration& whole, const NavState& partial, double share) {
  return {share, partial.rotation,
          partial.velocity - cubic_of(hermite_slope(share, whole.duration), whole),
          partial.position - cubic_of(hermite_value(share, whole.duration), whole)};
}

NavState bridged_state(const Bridge& bridge, const Preintegration& whole, const EdgePoint& point) {
  const Eigen::Matrix3d& R = point.first.rotation;
  const Vector3d misfit = log_map(point.second.rotation * (R * whole.rotation).transpose());
  return {exp_map(bridge.share * misfit) * R * bridge.rotation,
          cubic_of(hermite_slope(bridge.share, whole.duration), point) + R * bridge.velocity,
          cubic_of(hermite_value(bridge.share, whole.duration), point) + R * bridge.position};
}

void BridgedVector::write_row(const Vector3d& direction, double* row) const {
  write_keyframe_columns(direction, first_arm, cubic.first_velocity, cubic.first_position,
                         row + column::kFirst);
  write_keyframe_columns(direction, second_arm, cubic.second_velocity, cubic.second_position,
                         row + column::kSecond);
}

BridgedVector bridged_direction(const Bridge& bridge, const Preintegration& whole,
                                const Vector3d& in_imu_axes) {
  // It turns with the first keyframe's attitude at the start, and the second's at the end.
  const Vector3d turned = bridge.rotation * in_imu_axes;
  return {{}, (1 - bridge.share) * turned, bridge.share * (whole.rotation.transpose() * turned)};
}

BridgedVector bridged_position(const Bridge& bridge, const Preintegration& whole,
                               const Vector3d& arm) {
  BridgedVector out = bridged_direction(bridge, whole, arm);
  out.cubic = hermite_value(bridge.share, whole.duration);
  out.first_arm += bridge.position;
  return out;
}

BridgedVector bridged_velocity(const Bridge& bridge, const Preintegration& whole,
                               const Vector3d& extra) {
  BridgedVector out = bridged_direction(bridge, whole, extra);
  out.cubic = hermite_slope(bridge.share, whole.duration);
  out.first_arm += bridge.velocity;
  return out;
}

void add_body_velocity(const Bridge& bridge, const Preintegration& whole, const EarthMotion& earth,
                       const Vector3d& direction, double* row, double* velocities) {
  const double s = bridge.share;
  const double T = whole.duration;
  const double bow = s * (1 - s) * T / 2;
  const Vector3d in_first = bridge.rotation * direction;
  const Vector3d in_second = whole.rotation.transpose() * in_first;
  const Vector3d fall = s * earth.velocity - bow * earth.rate.cross(earth.velocity);
  Vector3d::Map(velocities) = s * in_second;
  Vector3d::Map(velocities + 3) = (1 - s) * in_first;
  Eigen::Matrix3d::Map(row + column::kFirst) += (1 - s) * fall * in_first.transpose();
  Eigen::Matrix3d::Map(row + column::kSecond) -=
      s * (earth.turn.transpose() * (earth.velocity - fall)) * in_second.transpose();
  // A steady error of the gyro drops out of the blend, but for the gravity that it lets in.
  const Vector3d by_gyro = bow * direction.cross(bridge.rotation.transpose() * whole.velocity);
  Vector3d::Map(row + column::kBias) += by_gyro;
  const Vector3d gained = bridge.velocity + cubic_of(hermite_slope(s, T), whole);
  row[column::kConstant] +=
      in_first.dot(gained - s * whole.velocity) - by_gyro.dot(whole.nominal_bias.head<3>());
}

Eigen::Vector2d bridge_variances(double share, double duration) {
  const double inside = share * (1 - share);
  const double span = duration * inside;
  return {span * span * span / 3, span * (1 - 3 * inside)};
}

Eigen::Matrix<double, 2, kBridgeModes> bridge_modes(double share, double duration) {
  // P_0 and P_1 move the second keyframe, so the modes start at P_2.
  const double x = 2 * share - 1;
  std::array<double, kBridgeModes + 4> P = {1, x};
  for (int n = 1; n < kBridgeModes + 3; ++n)
    P[n + 1] = ((2 * n + 1) * x * P[n] - n * P[n - 1]) / (n + 1);
  const auto integral = [&](int n) { return (P[n + 1] - P[n - 1]) / (2 * n + 1); };
  Eigen::Matrix<double, 2, kBridgeModes> out;
  for (int n = 2; n < kBridgeModes + 2; ++n) {
    const double size = std::sqrt((2 * n + 1) * duration) / 2;
    out(0, n - 2) = size * duration / 2 * (integral(n + 1) - integral(n - 1)) / (2 * n + 1);
    out(1, n - 2) = size * integral(n);
  }
  return out;
}

}  // namespace certinav
