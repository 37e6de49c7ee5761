#include "factors/bridge.h"

#include <utility>

#include "geometry/rotation.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

/// What a cubic's value or slope takes from its values and slopes at the two ends.
struct Hermite {
  double first_position;
  double first_velocity;
  double second_position;
  double second_velocity;

  Vector3d of(const Preintegration& whole) const {
    return second_position * whole.position + second_velocity * whole.velocity;
  }
  Vector3d of(const EdgePoint& point) const {
    return first_position * point.first.position + second_position * point.second.position +
           first_velocity * point.first.velocity + second_velocity * point.second.velocity;
  }
};

Hermite hermite_value(double s, double duration) {
  const double rise = s * s * (3 - 2 * s);
  return {1 - rise, duration * s * (1 - s) * (1 - s), rise, duration * s * s * (s - 1)};
}

Hermite hermite_slope(double s, double duration) {
  const double rise = 6 * s * (1 - s) / duration;
  return {-rise, (1 - s) * (1 - 3 * s), rise, s * (3 * s - 2)};
}

/// As `bridge_covariance`, but given only the first keyframe.
double free_covariance(const BridgePoint& a, const BridgePoint& b, double duration) {
  const auto& [early, late] = a.share <= b.share ? std::pair(a, b) : std::pair(b, a);
  const double s = early.share * duration;
  const double t = late.share * duration;
  if (early.velocity) return late.velocity ? s : s * (t - s / 2);
  return late.velocity ? s * s / 2 : s * s * (3 * t - s) / 6;
}

/// Sets the terms of R arm + position p + velocity v for the keyframe at `offset`.
void set_keyframe_terms(int offset, const Vector3d& arm, double velocity, double position,
                        VectorTerms& terms) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < 3; ++k) terms(axis, offset + 3 * k + axis) = arm[k];
    terms(axis, offset + column::kVelocity + axis) = velocity;
    terms(axis, offset + column::kPosition + axis) = position;
  }
}

VectorTerms bridged_terms(const Hermite& cubic, const Vector3d& remainder, const Vector3d& arm,
                          const Bridge& bridge, const Preintegration& whole) {
  // The arm turns with the first keyframe's attitude at the start, and the second's at the end.
  const Vector3d turned = bridge.rotation * arm;
  VectorTerms terms = VectorTerms::Zero();
  set_keyframe_terms(column::kFirst, remainder + (1 - bridge.share) * turned, cubic.first_velocity,
                     cubic.first_position, terms);
  set_keyframe_terms(column::kSecond, bridge.share * (whole.rotation.transpose() * turned),
                     cubic.second_velocity, cubic.second_position, terms);
  return terms;
}

}  // namespace

Bridge make_bridge(const Preintegration& whole, const NavState& partial, double share) {
  return {share, partial.rotation,
          partial.velocity - hermite_slope(share, whole.duration).of(whole),
          partial.position - hermite_value(share, whole.duration).of(whole)};
}

NavState bridged_state(const Bridge& bridge, const Preintegration& whole, const EdgePoint& point) {
  const Eigen::Matrix3d& R = point.first.rotation;
  const Vector3d misfit = log_map(point.second.rotation * (R * whole.rotation).transpose());
  return {exp_map(bridge.share * misfit) * R * bridge.rotation,
          hermite_slope(bridge.share, whole.duration).of(point) + R * bridge.velocity,
          hermite_value(bridge.share, whole.duration).of(point) + R * bridge.position};
}

VectorTerms position_terms(const Bridge& bridge, const Preintegration& whole, const Vector3d& arm) {
  return bridged_terms(hermite_value(bridge.share, whole.duration), bridge.position, arm, bridge,
                       whole);
}

VectorTerms velocity_terms(const Bridge& bridge, const Preintegration& whole,
                           const Vector3d& extra) {
  return bridged_terms(hermite_slope(bridge.share, whole.duration), bridge.velocity, extra, bridge,
                       whole);
}

double bridge_covariance(const BridgePoint& a, const BridgePoint& b, double duration) {
  // The cubic is what the second keyframe tells of `a`, so its share of the covariance comes off.
  const Hermite cubic = (a.velocity ? hermite_slope : hermite_value)(a.share, duration);
  return free_covariance(a, b, duration) -
         cubic.second_position * free_covariance({1, false}, b, duration) -
         cubic.second_velocity * free_covariance({1, true}, b, duration);
}

}  // namespace certinav
