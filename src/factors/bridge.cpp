#include "factors/bridge.h"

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

Eigen::Vector2d bridge_variances(double share, double duration) {
  const double inside = share * (1 - share);
  const double span = inside * duration;
  return {span * span * span / 3, span * (1 - 3 * inside)};
}

}  // namespace certinav
