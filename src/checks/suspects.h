#pragma once

#include <string>
#include <vector>

#include "checks/motion_fit.h"

namespace certinav {

/// A mistake that only the comparison of the two logs can show.
struct Suspect {
  LogReading reading;  ///< how the logs must be read if it was made
  std::string cause;
  std::string remedy;
};

/// A gyro in deg/s.
Suspect degrees_suspect();

/// Mistakes of sign, order and scale, the most common first.
std::vector<Suspect> axis_suspects(const ImuLog& imu, const GnssLog& gnss);

}  // namespace certinav
