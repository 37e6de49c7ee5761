#pragma once

#include <string>
#include <vector>

#include "certinav/sensors/logs.h"

namespace certinav {

/// Makes the stamps of both logs increase, and counts each kind of repair in a warning: rows out of
/// order, rows written twice, samples that share a stamp, and stray stamps. A clock that jumps back
/// and stays there is refused.
void repair_stamps(ImuLog& imu, GnssLog& gnss, std::vector<std::string>& warnings);

/// Refuses stamps that step back, and fixes that share one.
void require_ordered_stamps(const ImuLog& imu, const GnssLog& gnss);

}  // namespace certinav
