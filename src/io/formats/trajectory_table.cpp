// Trajectories: certinav's trajectory.csv, TUM files and EuRoC ground truth.

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "geometry/earth.h"
#include "io/formats/fix_columns.h"
#include "io/formats/fixes.h"
#include "io/formats/formats.h"
#include "io/table/time_columns.h"

namespace certinav {
namespace {

constexpr double kLongestPoseStep = 35;  // s
constexpr std::string_view kTumColumns = "time,x,y,z,qx,qy,qz,qw";
constexpr std::string_view kEurocColumns =
    "time,x,y,z,qw,qx,qy,qz,vx,vy,vz,bgx,bgy,bgz,bax,bay,baz";

void name_headerless_poses(Table& table) {
  if (!table.is_named() && table.head().width == 8) table.name_columns(kTumColumns);
  if (!table.is_named() && table.head().width == 17) table.name_columns(kEurocColumns);
}

Eigen::Vector3d read_triple(const Table& table, const std::optional<ColumnTriple>& columns) {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  for (int k = 0; columns && k < 3; ++k) {
    value[k] = table.number(*(*columns)[k]) * (*columns)[k]->scale();
  }
  return value;
}

Eigen::Matrix3d read_attitude(const Table& table, const Column& w, const ColumnTriple& xyz) {
  Eigen::Quaterniond turn;
  turn.w() = table.number(w);
  turn.vec() = read_triple(table, xyz);
  if (!(std::abs(turn.norm() - 1) < 0.02)) {
    throw BadRow(fmt::format("the quaternion's norm is {:.3g}, not 1", turn.norm()));
  }
  return turn.normalized().toRotationMatrix();
}

// The origin of the level frame in which a geodetic point has the given local position.
Eigen::Vector3d origin_of(const Eigen::Vector3d& geodetic, const Eigen::Vector3d& local) {
  Eigen::Vector3d origin = geodetic;
  for (int pass = 0; pass < 50; ++pass) {
    const LocalFrame frame(origin);
    const Eigen::Vector3d miss = frame.to_local(geodetic) - local;
    if (miss.norm() < 1e-7) break;
    origin = frame.to_geodetic(miss);
  }
  return origin;
}

// Moves points whose positions are geodetic into the level frame of the first. Their attitudes and
// velocities are in Earth-centred axes, or else in the level axes at each point.
void move_to_local_frame(Trajectory& trajectory, bool earth_centred) {
  trajectory.origin = trajectory.points.front().state.position;
  const LocalFrame frame(*trajectory.origin);
  const Eigen::Matrix3d from_ecef = level_from_ecef(*trajectory.origin);
  for (TrajectoryPoint& point : trajectory.points) {
    NavState& state = point.state;
    const Eigen::Matrix3d turn = earth_centred ? from_ecef : frame.level_axes(state.position);
    state = {turn * state.rotation, turn * state.velocity, frame.to_local(state.position)};
  }
}

}  // namespace

bool has_attitudes(const InputFile& file) {
  InputFile start(file.name(), std::string(file.head()));
  Table table(start);
  name_headerless_poses(table);
  return table.has(Quantity::kAttitude);
}

Trajectory read_trajectory_table(InputFile& file) {
  using enum Quantity;
  Table table(file);
  name_headerless_poses(table);
  const PositionColumns position(table, std::nullopt, false);
  TimeColumns time(table, kLongestPoseStep);
  const Column* w = table.find(kAttitude, kW);
  const auto xyz = table.find_vector(kAttitude);
  if (!time.found() || !position.found() || w == nullptr || !xyz) {
    table.fail_for_lack_of("one of time, x, y, z, qw, qx, qy, qz, which a trajectory needs", "");
  }
  const AxisColumns velocity = choose_axes(table, kVelocity, position.frame(), "v", "m/s");
  const auto gyro_bias = table.find_vector(kGyroBias);
  const auto accel_bias = table.find_vector(kAccelBias);
  const std::array sigmas = {table.find_vector(kPositionSigma), table.find_vector(kVelocitySigma),
                             table.find_vector(kAttitudeSigma)};
  const PositionColumns geodetic(table, position.frame());
  for (const Column& column : table.columns()) {
    if (column.meaning.quantity != kNone) table.mark_used(column);
  }

  Trajectory trajectory;
  trajectory.has_velocity = velocity.columns[2] != nullptr;
  trajectory.has_bias = gyro_bias && accel_bias;
  table.for_each_row([&] {
    TrajectoryPoint point;
    point.state.position = position.read().value_or(Eigen::Vector3d::Constant(NAN));
    point.state.rotation = read_attitude(table, *w, *xyz);
    if (trajectory.has_velocity) point.state.velocity = velocity.read(table);
    if (!point.state.position.allFinite() || !point.state.velocity.allFinite()) {
      throw BadRow("a position or velocity is missing or NaN");
    }
    if (position.geodetic() && std::abs(point.state.position.x()) > 90) {
      throw BadRow("the latitude is beyond 90 degrees");
    }
    point.bias.head<3>() = read_triple(table, gyro_bias);
    point.bias.tail<3>() = read_triple(table, accel_bias);
    point.position_sigma = read_triple(table, sigmas[0]);
    point.velocity_sigma = read_triple(table, sigmas[1]);
    point.attitude_sigma = read_triple(table, sigmas[2]);
    if (!trajectory.origin && !position.geodetic() && geodetic.geodetic()) {
      const auto place = geodetic.read();
      if (place && !place->hasNaN()) {
        const Eigen::Vector3d origin = origin_of(*place, point.state.position);
        if (!origin.allFinite()) throw BadRow("the latitude and the height are not on the Earth");
        trajectory.origin = origin;
      }
    }
    point.time = time.read();
    trajectory.points.push_back(point);
  });
  if (trajectory.points.empty()) file.fail("there are no poses");
  trajectory.clock = time.finish(trajectory.points);
  std::ranges::stable_sort(trajectory.points, {}, &TrajectoryPoint::time);
  if (position.geodetic()) {
    move_to_local_frame(trajectory, position.frame() == GnssFrame::kEarthCentred);
  }
  return trajectory;
}

}  // namespace certinav
