#pragma once

#include <Eigen/Core>

#include "certinav/sensors/logs.h"

namespace certinav {

/// The step in metres to which each of east, north and up (or x, y and z) has been rounded: by
/// decimals, by decimals of a minute of arc, or by a binary format. Zero where none shows.
Eigen::Vector3d rounding_of(const GnssLog& gnss);

}  // namespace certinav
