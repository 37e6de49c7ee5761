#pragma once

#include <memory>
#include <string>
#include <vector>

#include "certinav/sensors/aids.h"
#include "measurements/body_motion.h"
#include "measurements/sensor.h"

namespace certinav {

/// Forward speed at each keyframe. Null if the log covers none. A speed in km/h or mph whose unit
/// was not stated is converted, with a warning.
std::unique_ptr<SensorModel> make_wheel(const AidLog& log, const BodyMotion& motion,
                                        std::vector<std::string>& warnings);

}  // namespace certinav
