#include <cmath>

#include "io/writers/row.h"
#include "io/writers/writers.h"

namespace certinav {
namespace {

/// An infinite variance marks a component that was not measured; its cell stays empty.
void add_measured(Row& row, const Eigen::Vector3d& values, const Eigen::Matrix3d& covariance) {
  for (int axis = 0; axis < 3; ++axis) {
    std::isinf(covariance(axis, axis)) ? row.blanks(1) : row.number(values[axis]);
  }
}

void add_measured_sigmas(Row& row, const Eigen::Matrix3d& covariance) {
  add_measured(row, covariance.diagonal().cwiseSqrt(), covariance);
}

}  // namespace

void write_imu_table(std::ostream& out, const ImuLog& imu) {
  out << "time,gx,gy,gz,ax,ay,az\n";
  Row row(',');
  for (const ImuSample& sample : imu.samples) {
    row.stamp(imu.clock.epoch, sample.time).numbers(sample.gyro).numbers(sample.accel).end(out);
  }
}

void write_gnss_table(std::ostream& out, const GnssLog& gnss) {
  bool sigmas = false, velocities = false, velocity_sigmas = false;
  for (const GnssFix& fix : gnss.fixes) {
    sigmas |= !fix.position_covariance.isZero(0);
    velocities |= fix.velocity.has_value();
    velocity_sigmas |= fix.velocity && !fix.velocity_covariance.isZero(0);
  }
  out << (gnss.geodetic ? "time,lat,lon,height" : "time,x,y,z") << (sigmas ? ",sx,sy,sz" : "")
      << (velocities ? ",vx,vy,vz" : "") << (velocity_sigmas ? ",svx,svy,svz" : "") << '\n';

  Row row(',');
  for (const GnssFix& fix : gnss.fixes) {
    row.stamp(gnss.clock.epoch, fix.time);
    add_measured(row, fix.position, fix.position_covariance);
    if (sigmas) add_measured_sigmas(row, fix.position_covariance);
    if (fix.velocity) {
      add_measured(row, *fix.velocity, fix.velocity_covariance);
      if (velocity_sigmas) add_measured_sigmas(row, fix.velocity_covariance);
    } else {
      row.blanks((velocities ? 3 : 0) + (velocity_sigmas ? 3 : 0));
    }
    row.end(out);
  }
}

}  // namespace certinav
