#pragma once

#include <memory>

#include "measurements/body_motion.h"
#include "measurements/sensor.h"

namespace certinav {

/// A vehicle whose rear axle slips neither sideways nor vertically, at each keyframe.
std::unique_ptr<SensorModel> make_car(const BodyMotion& motion);

/// Whether it keeps to its forward axis as closely as a car does, and turns enough to show that.
bool moves_like_a_car(const BodyMotion& motion);

}  // namespace certinav
