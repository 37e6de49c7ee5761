#pragma once

#include <memory>

#include "certinav/sensors/aids.h"
#include "checks/fixes.h"
#include "measurements/sensor.h"

namespace certinav {

/// The heading of the aids' baseline. Null if they have none.
std::unique_ptr<SensorModel> make_second_antenna(const Aids& aids, const LocalFixes& gnss);

}  // namespace certinav
