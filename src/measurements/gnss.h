#pragma once

#include <memory>

#include "checks/fixes.h"
#include "measurements/sensor.h"

namespace certinav {

/// The receiver's series. Each has a record for each fix, or none if no fix has a velocity.
namespace gnss_series {
constexpr int kHorizontal = 0;
constexpr int kHeight = 1;
constexpr int kHorizontalVelocity = 2;
constexpr int kVerticalVelocity = 3;
constexpr int kCount = 4;
}  // namespace gnss_series

/// The antenna's position and velocity. Its first constants are the lever arm.
std::unique_ptr<SensorModel> make_gnss(std::shared_ptr<const LocalFixes> fixes,
                                       const SmoothOptions& options);

}  // namespace certinav
