#include <fmt/core.h>

#include <Eigen/Geometry>
#include <functional>

#include "certinav/error.h"
#include "geometry/earth.h"
#include "geometry/rotation.h"
#include "io/writers/row.h"
#include "io/writers/sigmas.h"
#include "io/writers/utm.h"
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

/// Columns that come together.
struct ColumnGroup {
  const char* names;
  std::function<void(Row&, const TrajectoryPoint&)> fill;
};

using ColumnGroups = std::vector<ColumnGroup>;

ColumnGroup sigma_columns(const char* names, auto TrajectoryPoint::*sigma) {
  return {names, [sigma](Row& row, const TrajectoryPoint& point) {
            row.numbers(point.*sigma, kSigmaDigits);
          }};
}

/// The pose, the velocity and the bias with their sigmas, and the place on the Earth.
ColumnGroups state_columns(const Trajectory& trajectory, bool of_sensor) {
  using Point = TrajectoryPoint;
  const bool sigmas = has_sigmas(trajectory);
  ColumnGroups groups;
  const auto add_if = [&](bool wanted, const ColumnGroup& group) {
    if (wanted) groups.push_back(group);
  };
  groups.push_back({"x,y,z", [](Row& row, const Point& at) { row.numbers(at.state.position); }});
  add_if(trajectory.has_velocity,
         {"vx,vy,vz", [](Row& row, const Point& at) { row.numbers(at.state.velocity); }});
  groups.push_back({"qw,qx,qy,qz", [](Row& row, const Point& at) {
                      const Eigen::Quaterniond attitude = quaternion_of(at.state.rotation);
                      row.number(attitude.w()).numbers(attitude.vec());
                    }});
  add_if(trajectory.has_bias,
         {"bgx,bgy,bgz,bax,bay,baz", [](Row& row, const Point& at) { row.numbers(at.bias); }});
  add_if(sigmas, sigma_columns("sx,sy,sz", &Point::position_sigma));
  add_if(sigmas && !of_sensor, sigma_columns("svx,svy,svz", &Point::velocity_sigma));
  add_if(sigmas, sigma_columns("srx,sry,srz", &Point::attitude_sigma));
  if (trajectory.origin) {
    groups.push_back(
        {"lat,lon,height", [frame = LocalFrame(*trajectory.origin)](Row& row, const Point& at) {
           row.numbers(frame.to_geodetic(at.state.position));
         }});
  }
  add_if(sigmas && !of_sensor, sigma_columns("sbgx,sbgy,sbgz,sbax,sbay,sbaz", &Point::bias_sigma));
  return groups;
}

void add_extra_columns(ColumnGroups& groups, const Trajectory& trajectory,
                       const TrajectoryExtras& extras) {
  using Point = TrajectoryPoint;
  if (extras.mounting) {
    groups.push_back({"roll_deg,pitch_deg,heading_deg",
                      [vehicle = VehicleAngles(trajectory, *extras.mounting)](
                          Row& row, const Point& at) { row.numbers(vehicle.angles(at.state)); }});
  }
  std::function<UtmGrid::Point(const Point&)> on_grid;
  if (extras.utm_zone) {
    if (!trajectory.origin)
      throw InputError("UTM columns need a trajectory with a geodetic origin");
    const UtmGrid grid(*extras.utm_zone, *trajectory.origin);
    on_grid = [grid, frame = LocalFrame(*trajectory.origin)](const Point& at) {
      return grid.project(frame.to_geodetic(at.state.position));
    };
    groups.push_back({"utm_epsg,utm_easting,utm_northing,utm_convergence_deg",
                      [on_grid, code = grid.epsg_code()](Row& row, const Point& at) {
                        const auto [easting, northing, convergence] = on_grid(at);
                        row.number(code).number(easting).number(northing).number(convergence);
                      }});
  }
  if (extras.of_sensor) {
    const VehicleAngles sensor(trajectory, Eigen::Matrix3d::Identity());
    groups.push_back(
        {"omega_deg,phi_deg,kappa_deg", [sensor, on_grid](Row& row, const Point& at) {
           const double turn = on_grid ? on_grid(at).convergence * kDegree : 0;
           row.numbers(omega_phi_kappa(exp_map({0, 0, turn}) * sensor.level_attitude(at.state)));
         }});
  }
}

}  // namespace

void write_trajectory_table(std::ostream& out, const Trajectory& trajectory,
                            const TrajectoryExtras& extras) {
  const std::vector<TrajectoryPoint>& points = trajectory.points;
  const bool labelled = !extras.labels.empty();
  if (labelled && extras.labels.size() != points.size()) {
    throw InputError(
        fmt::format("there are {} labels for {} points", extras.labels.size(), points.size()));
  }
  ColumnGroups groups = state_columns(trajectory, extras.of_sensor);
  add_extra_columns(groups, trajectory, extras);
  out << "time";
  for (const ColumnGroup& group : groups) out << ',' << group.names;
  out << (labelled ? ",label\n" : "\n");

  Row row(',');
  for (std::size_t k = 0; k < points.size(); ++k) {
    row.stamp(trajectory.clock.epoch, points[k].time);
    for (const ColumnGroup& group : groups) group.fill(row, points[k]);
    if (labelled) row.text(extras.labels[k]);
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
