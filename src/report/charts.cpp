#include "report/charts.h"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "geometry/rotation.h"
#include "io/writers/vehicle_angles.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

using AxisNames = std::array<const char*, 3>;
using Style = Series::Style;

template <class Item>
Column times_of(const std::vector<Item>& items) {
  Column times;
  times.reserve(items.size());
  for (const Item& item : items) times.push_back(item.time);
  return times;
}

/// Gives the row a chart for each axis, each with one series that `append` fills.
void chart_each_axis(ChartRow& row, const AxisNames& names, const char* unit,
                     Style style = Style::kLine) {
  for (int axis = 0; axis < 3; ++axis) row.charts[axis] = {names[axis], unit, {{"", style}}};
}

void append(ChartRow& row, const Eigen::Vector3d& values, const Eigen::Vector3d& sigmas) {
  for (int axis = 0; axis < 3; ++axis) {
    row.charts[axis].series.front().values.push_back(values[axis]);
    row.charts[axis].series.front().sigmas.push_back(sigmas[axis]);
  }
}

/// Gives the row a position, a velocity and an attitude chart, each with a line for each axis.
void chart_each_state(ChartRow& row, const AxisNames& names) {
  const std::vector<Series> lines = {{names[0]}, {names[1]}, {names[2]}};
  row.charts = {
      {{"position", "m", lines}, {"velocity", "m/s", lines}, {"attitude", "degrees", lines}}};
}

void append_states(ChartRow& row, const Eigen::Vector3d& position, const Eigen::Vector3d& velocity,
                   const Eigen::Vector3d& attitude) {
  for (int axis = 0; axis < 3; ++axis) {
    row.charts[0].series[axis].values.push_back(position[axis]);
    row.charts[1].series[axis].values.push_back(velocity[axis]);
    row.charts[2].series[axis].values.push_back(attitude[axis] / kDegree);
  }
}

/// With no mounting stated, the IMU axis that is most often vertical stands for up. That keeps the
/// angles away from their singularity.
Eigen::Matrix3d upright_mounting(const Trajectory& trajectory, std::string& note) {
  Eigen::Vector3d mean_up = Eigen::Vector3d::Zero();
  for (const TrajectoryPoint& point : trajectory.points) mean_up += point.state.rotation.row(2);
  int vertical = 0;
  mean_up.cwiseAbs().maxCoeff(&vertical);
  const int ahead = vertical == 0 ? 2 : 0;
  const double sign = std::copysign(1.0, mean_up[vertical]);
  note = fmt::format(
      "No mounting was stated, so the IMU's {} axis stands for forward and its {} axis for {}.",
      "xyz"[ahead], "xyz"[vertical], sign > 0 ? "up" : "down");
  const Eigen::Vector3d forward = Eigen::Vector3d::Unit(ahead),
                        up = sign * Eigen::Vector3d::Unit(vertical);
  Eigen::Matrix3d mounting;
  mounting << forward.transpose(), (hat(up) * forward).transpose(), up.transpose();
  return mounting;
}

/// The sigmas of roll, pitch and heading from those about the local axes, taken as independent.
/// All are in degrees.
Eigen::Vector3d angle_sigmas(const Eigen::Vector3d& angles, const Eigen::Vector3d& sigmas) {
  const double pitch = angles.y() * kDegree, heading = angles.z() * kDegree;
  const double along = std::hypot(sigmas.x() * std::sin(heading), sigmas.y() * std::cos(heading));
  const double across = std::hypot(sigmas.x() * std::cos(heading), sigmas.y() * std::sin(heading));
  const Eigen::Vector3d result(along / std::cos(pitch), across,
                               std::hypot(sigmas.z(), along * std::tan(pitch)));
  return result.cwiseMin(180);
}

ChartRow attitude_row(const Trajectory& trajectory, const RunNotes& notes) {
  ChartRow row{"Attitude", "Of the vehicle, against local level and north.",
               times_of(trajectory.points)};
  const VehicleAngles vehicle(
      trajectory, notes.mounting ? *notes.mounting : upright_mounting(trajectory, row.note));
  chart_each_axis(row, {"roll", "pitch", "heading"}, "degrees", Style::kAngle);
  for (const TrajectoryPoint& point : trajectory.points) {
    const Eigen::Vector3d angles = vehicle.angles(point.state);
    append(row, angles, angle_sigmas(angles, point.attitude_sigma / kDegree));
  }
  return row;
}

ChartRow velocity_row(const Trajectory& trajectory) {
  ChartRow row{"Velocity", "Along the local axes.", times_of(trajectory.points)};
  chart_each_axis(row, axis_names(trajectory), "m/s");
  for (const TrajectoryPoint& point : trajectory.points)
    append(row, point.state.velocity, point.velocity_sigma);
  return row;
}

ChartRow bias_row(const Trajectory& trajectory, const char* title, const char* unit, int first) {
  ChartRow row{title, "Along the IMU's axes.", times_of(trajectory.points)};
  chart_each_axis(row, {"x", "y", "z"}, unit);
  for (const TrajectoryPoint& point : trajectory.points) {
    append(row, point.bias.segment<3>(first), point.bias_sigma.segment<3>(first));
  }
  return row;
}

ChartRow sigma_row(const Trajectory& trajectory) {
  ChartRow row{"Uncertainty", "One sigma, along or about the local axes.",
               times_of(trajectory.points)};
  chart_each_state(row, axis_names(trajectory));
  for (const TrajectoryPoint& point : trajectory.points) {
    append_states(row, point.position_sigma, point.velocity_sigma, point.attitude_sigma);
  }
  return row;
}

ChartRow residual_row(const SmoothResult& result) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  ChartRow row{"Residuals",
               "Each fix less the estimate. A rejected fix that is off the scale sits at its edge.",
               times_of(result.fit.fixes)};
  chart_each_axis(row, axis_names(result.trajectory), "m", Style::kResidual);
  for (int axis = 0; axis < 3; ++axis) {
    Series &used = row.charts[axis].series.front(), rejected{"rejected", Style::kRejected};
    for (const FixResidual& fix : result.fit.fixes) {
      const bool measured = std::isfinite(fix.sigma[axis]);
      used.values.push_back(measured && !fix.rejected ? fix.error[axis] : kNone);
      used.sigmas.push_back(measured && !fix.rejected ? fix.sigma[axis] : kNone);
      rejected.values.push_back(measured && fix.rejected ? fix.error[axis] : kNone);
    }
    row.charts[axis].series.push_back(std::move(rejected));
  }
  return row;
}

ChartRow error_row(const Trajectory& trajectory, const TrajectoryErrors& errors) {
  ChartRow row{"Errors", "The estimate less the reference, with no alignment.",
               times_of(errors.points)};
  chart_each_state(row, axis_names(trajectory));
  for (const PointError& error : errors.points)
    append_states(row, error.position, error.velocity, error.attitude);
  if (!errors.velocity) row.charts[1].series.clear();
  return row;
}

}  // namespace

std::array<const char*, 3> axis_names(const Trajectory& trajectory) {
  return trajectory.origin ? AxisNames{"east", "north", "up"} : AxisNames{"x", "y", "z"};
}

std::vector<ChartRow> chart_rows(const SmoothResult& result, const RunNotes& notes) {
  const Trajectory& trajectory = result.trajectory;
  std::vector<ChartRow> rows = {attitude_row(trajectory, notes),
                                velocity_row(trajectory),
                                bias_row(trajectory, "Gyro bias", "rad/s", 0),
                                bias_row(trajectory, "Accelerometer bias", "m/s²", 3),
                                sigma_row(trajectory),
                                residual_row(result)};
  if (notes.errors) rows.push_back(error_row(trajectory, *notes.errors));
  return rows;
}

}  // namespace certinav
