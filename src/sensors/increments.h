#pragma once

#include "certinav/sensors/logs.h"

namespace certinav {

/// Turns angle and velocity increments, each ending at its stamp, into mean rates.
void increments_to_rates(ImuLog& imu, bool gyro = true, bool accel = true);

}  // namespace certinav
