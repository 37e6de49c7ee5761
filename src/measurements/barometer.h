#pragma once

#include <memory>

#include "certinav/sensors/aids.h"
#include "checks/fixes.h"
#include "measurements/sensor.h"

namespace certinav {

/// Height, with an offset that drifts. Null if the log has no reading among the fixes.
std::unique_ptr<SensorModel> make_barometer(const AidLog& log, const LocalFixes& gnss);

}  // namespace certinav
