#include "factors/lifting.h"
#include "geometry/rotation.h"

namespace certinav {

using qcqp::Affine;

KeyframeDeviation KeyframeDeviation::from_coordinates(int first, Eigen::Index width) {
  return {qcqp::coordinates(first, 9, Scales::kRotation, width),
          qcqp::coordinates(first + column::kVelocity, 3, Scales::kMotion, width),
          qcqp::coordinates(first + column::kPosition, 3, Scales::kMotion, width)};
}

Affine KeyframeDeviation::coordinates() const {
  return qcqp::stack(
      {D / Scales::kRotation, velocity / Scales::kMotion, position / Scales::kMotion});
}

KeyframeDeviation second_keyframe(const Edge& edge, const KeyframeDeviation& first,
                                  const Lifting& lifting) {
  using qcqp::transformed;
  const Eigen::Matrix3d back = edge.earth.turn.transpose();
  const Affine d = transformed(back, lifting.c + edge.imu.duration * first.velocity);
  return {qcqp::sandwich(back, lifting.G, edge.earth.turn),
          transformed(back, lifting.a + first.velocity) - transformed(hat(edge.earth.rate), d),
          first.position + d};
}

Affine keyframe_variables(const NavState& centre, const KeyframeDeviation& deviation) {
  Affine out = qcqp::stack(
      {qcqp::times(deviation.D, centre.rotation), deviation.velocity, deviation.position});
  out.col(0) = entries_of(centre);
  return out;
}

Eigen::VectorXd entries_of(const NavState& keyframe) {
  Eigen::VectorXd entries(KeyframeDeviation::kSize);
  entries << keyframe.rotation.reshaped(), keyframe.velocity, keyframe.position;
  return entries;
}

NavState keyframe_of(const Eigen::VectorXd& entries) {
  return {Eigen::Matrix3d::Map(entries.data()), entries.segment<3>(column::kVelocity),
          entries.segment<3>(column::kPosition)};
}

NavState nearest_keyframe(const Eigen::VectorXd& entries) {
  NavState keyframe = keyframe_of(entries);
  keyframe.rotation = nearest_rotation(keyframe.rotation);
  return keyframe;
}

}  // namespace certinav
