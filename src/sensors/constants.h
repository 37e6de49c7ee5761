#pragma once

#include <numbers>

namespace certinav {

inline constexpr double kDegree = std::numbers::pi / 180;  ///< rad
inline constexpr double kStandardGravity = 9.80665;        ///< m/s^2
inline constexpr double kKnot = 1852.0 / 3600;             ///< m/s

}  // namespace certinav
