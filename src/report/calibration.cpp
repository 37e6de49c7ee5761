#include "report/calibration.h"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/rotation.h"
#include "io/writers/vehicle_angles.h"
#include "report/wording.h"

namespace certinav {

std::vector<EstimatedConstant> estimated_constants(const Calibration& calibration) {
  std::vector<EstimatedConstant> constants = calibration.constants;
  const auto add_first = [&](const EstimatedConstant& constant) {
    if (std::ranges::count(constants, constant.name, &EstimatedConstant::name) > 0) return;
    constants.insert(constants.begin(), constant);
  };
  if (const auto& sigma = calibration.lever_arm_sigma) {
    add_first({"lever_arm", "m", calibration.lever_arm, *sigma});
  }
  if (const auto& sigma = calibration.time_offset_sigma) {
    add_first({"time_offset", "s", Eigen::VectorXd::Constant(1, calibration.time_offset),
               Eigen::VectorXd::Constant(1, *sigma)});
  }
  return constants;
}

std::string constant_in_words(const EstimatedConstant& constant, std::string_view plus_minus) {
  constexpr double kMostDecimals = 9;
  const ShownUnit unit(constant.unit);
  const Eigen::VectorXd values = unit.scale * constant.value, sigmas = unit.scale * constant.sigma;
  // The values end where the least sigma's second digit does.
  const double least = sigmas.size() > 0 ? sigmas.minCoeff() : 0;
  const int decimals = static_cast<int>(
      least > 0 ? std::clamp(1 - std::floor(std::log10(least)), 0.0, kMostDecimals) : 4);
  std::string text;
  for (const double value : values) {
    text += fmt::format("{}{:.{}f}", text.empty() ? "" : ", ", value, decimals);
  }
  if (sigmas.size() > 0) text += fmt::format(" {} {}", plus_minus, rounded_list(sigmas, 2));
  return unit.name.empty() || unit.name == "1" ? text : text + " " + unit.name;
}

std::optional<Eigen::Matrix3d> known_mounting(const SmoothResult& result, const RunNotes& notes) {
  return notes.mounting ? notes.mounting : result.calibration.mounting;
}

Eigen::Vector3d mounting_angles(const Eigen::Matrix3d& mounting) {
  // The inverse of Rz(yaw) Ry(pitch) Rx(roll) is Rx(-roll) Ry(-pitch) Rz(-yaw).
  return -omega_phi_kappa(mounting.transpose());
}

Trajectory sensor_poses(const Trajectory& imu, const SensorMount& mount) {
  Trajectory poses = imu;
  poses.has_velocity = poses.has_bias = false;
  for (TrajectoryPoint& point : poses.points) {
    const Eigen::Vector3d arm = point.state.rotation * mount.offset;
    point.state.position += arm;
    point.state.rotation *= mount.boresight;
    const Eigen::Vector3d swing = hat(arm).cwiseAbs2() * point.attitude_sigma.cwiseAbs2();
    point.position_sigma = (point.position_sigma.cwiseAbs2() + swing).cwiseSqrt();
  }
  return poses;
}

}  // namespace certinav
