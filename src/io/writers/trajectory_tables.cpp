#include <Eigen/Geometry>
#include <algorithm>

#include "geometry/earth.h"
#include "io/writers/row.h"
#include "io/writers/vehicle_angles.h"
#include "io/writers/writers.h"

namespace certinav {
namespace {

constexpr int kSigmaDigits = 6;

/// The Hamilton quaternion with w >= 0.
Eigen::Quaterniond quaternion_of(const Eigen::Matrix3d& rotation) {
  Eigen::Quaterniond quaternion = Eigen::Quaterniond(rotation).normalized();
  if (quaternion.w() < 0) quaternion.coeffs() *= -1;
  return quaternion;
}

}  // namespace

void write_trajectory_table(std::ostream& out, const Trajectory& trajectory,
                            const std::optional<Eigen::Matrix3d>& mounting) {
  const std::optional<LocalFrame> frame(trajectory.origin);
  const VehicleAngles vehicle(trajectory, mounting.value_or(Eigen::Matrix3d::Identity()));
  const bool sigmas =
      std::any_of(trajectory.points.begin(), trajectory.points.end(),
                  [](const TrajectoryPoint& point) { return !point.position_sigma.isZero(0); });
  out << "time,x,y,z" << (trajectory.has_velocity ? ",vx,vy,vz" : "") << ",qw,qx,qy,qz"
      << (trajectory.has_bias ? ",bgx,bgy,bgz,bax,bay,baz" : "")
      << (sigmas ? ",sx,sy,sz,svx,svy,svz,srx,sry,srz" : "") << (frame ? ",lat,lon,height" : "")
      << (sigmas ? ",sbgx,sbgy,sbgz,sbax,sbay,sbaz" : "")
      << (mounting ? ",roll_deg,pitch_deg,heading_deg" : "") << '\n';

  Row row(',');
  for (const TrajectoryPoint& point : trajectory.points) {
    const Eigen::Quaterniond attitude = quaternion_of(point.state.rotation);
    row.stamp(trajectory.clock.epoch, point.time).numbers(point.state.position);
    if (trajectory.has_velocity) row.numbers(point.state.velocity);
    row.number(attitude.w()).numbers(attitude.vec());
    if (trajectory.has_bias) row.numbers(point.bias);
    if (sigmas) {
      row.numbers(point.position_sigma, kSigmaDigits).numbers(point.velocity_sigma, kSigmaDigits);
      row.numbers(point.attitude_sigma, kSigmaDigits);
    }
    if (frame) row.numbers(frame->to_geodetic(point.state.position));
    if (sigmas) row.numbers(point.bias_sigma, kSigmaDigits);
    if (mounting) row.numbers(vehicle.angles(point.state));
    row.end(out);
  }
}

void write_tum(std::ostream& out, const Trajectory& trajectory) {
  out << "# timestamp tx ty tz qx qy qz qw\n";
  Row row(' ');
  for (const TrajectoryPoint& point : trajectory.points) {
    row.stamp(trajectory.clock.epoch, point.time).numbers(point.state.position);
    row.numbers(quaternion_of(point.state.rotation).coeffs()).end(out);
  }
}

}  // namespace certinav
