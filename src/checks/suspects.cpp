#include "checks/suspects.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

Eigen::Vector3d all_axes(double factor) { return Eigen::Vector3d::Constant(factor); }

Eigen::Vector3d flip(int axis) { return all_axes(1) - 2 * Eigen::Vector3d::Unit(axis); }

// The column map that undoes a reading's changes of sign.
Suspect sign_suspect(const Eigen::Vector3d& gyro, const Eigen::Vector3d& accel, std::string cause) {
  std::string map;
  for (int k = 0; k < 6; ++k) {
    if ((k < 3 ? gyro[k] : accel[k - 3]) > 0) continue;
    map +=
        fmt::format("{0}{1}{2}=-{1}{2}", map.empty() ? "" : ",", k < 3 ? 'g' : 'a', "xyz"[k % 3]);
  }
  return {{gyro, accel}, std::move(cause), "--imu-columns " + map};
}

void add_fix_suspects(const GnssLog& gnss, std::vector<Suspect>& suspects) {
  const auto has_velocity = [](const GnssFix& fix) { return fix.velocity.has_value(); };
  const std::string_view velocities =
      std::ranges::any_of(gnss.fixes, has_velocity) ? ",vx=vy,vy=vx" : "";
  const auto beyond_pole = [](const GnssFix& fix) { return std::abs(fix.position.y()) > 90; };
  const LogReading swapped = {all_axes(1), all_axes(1), FixReading::kSwapped};
  if (!gnss.geodetic) {
    suspects.push_back({{all_axes(1), all_axes(1), FixReading::kNorthEastDown},
                        "the fixes' x, y, z are north-east-down (NED), not east-north-up",
                        "--gnss-frame ned"});
    suspects.push_back({swapped, "the fixes' x and y are swapped",
                        fmt::format("--gnss-columns x=y,y=x{}", velocities)});
  } else if (std::ranges::none_of(gnss.fixes, beyond_pole)) {
    suspects.push_back({swapped, "latitude and longitude are swapped",
                        fmt::format("--gnss-columns lat=lon,lon=lat{}", velocities)});
  }
}

}  // namespace

Suspect degrees_suspect() {
  return {{all_axes(kDegree)}, "the gyro is in deg/s, not rad/s", "--gyro-unit deg/s"};
}

std::vector<Suspect> axis_suspects(const ImuLog& imu, const GnssLog& gnss) {
  const Eigen::Vector3d same = all_axes(1);
  std::vector<Suspect> suspects;
  suspects.push_back(sign_suspect(
      same, -same, "the accelerometer's sign is flipped, so that gravity points the wrong way"));
  add_fix_suspects(gnss, suspects);
  // Mirroring any other axis gives the same positions, with the IMU's axes turned by half a turn.
  suspects.push_back(sign_suspect(
      flip(1), flip(1), "one of the IMU's axes is mirrored, so that they are left-handed"));
  suspects.push_back(
      sign_suspect(-same, same, "the gyro's sign is flipped on every axis, as with mirrored axes"));
  for (int axis = 2; axis >= 0; --axis) {
    const char name = "xyz"[axis];
    suspects.push_back(
        sign_suspect(flip(axis), same, fmt::format("the gyro's {} axis is mirrored", name)));
    suspects.push_back(sign_suspect(same, flip(axis),
                                    fmt::format("the accelerometer's {} axis is mirrored", name)));
  }
  for (int axis = 0; axis < 3; ++axis) {
    suspects.push_back(sign_suspect(
        -flip(axis), same,
        fmt::format("the gyro's axes are half a turn about {} from the accelerometer's",
                    "xyz"[axis])));
  }
  suspects.push_back(
      {{all_axes(1 / kDegree)}, "a gyro in rad/s has been taken for deg/s", "--gyro-unit rad/s"});
  if (imu.sampling == Sampling::kInstant) {
    suspects.push_back({{all_axes(1 / usual_step(imu.samples))},
                        "the gyro's values are increments, not rates",
                        "--imu-increments"});
  }
  return suspects;
}

}  // namespace certinav
