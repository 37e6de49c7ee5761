#include "io/writers/sbet.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "certinav/error.h"
#include "geometry/earth.h"
#include "geometry/rotation.h"
#include "io/writers/sessions.h"
#include "io/writers/vehicle_angles.h"
#include "sensors/constants.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

static_assert(std::endian::native == std::endian::little);

void write_record(std::ostream& out, const Eigen::Ref<const Eigen::VectorXd>& record) {
  if (!record.allFinite()) {
    throw InputError(fmt::format(
        "cannot write a value that is not finite, in the SBET's record at {} s", record[0]));
  }
  out.write(reinterpret_cast<const char*>(record.data()),
            record.size() * static_cast<std::streamsize>(sizeof(double)));
}

/// What a point's time needs added to become a record's.
double record_time_shift(const SbetSource& source) {
  if (!source.clock) return static_cast<double>(source.keyframes.clock.epoch);
  const DatedClock gps = source.clock->on(TimeScale::kGps);
  return static_cast<double>(gps.epoch - kGpsEpoch - gps_week(gps) * kSecondsPerWeek) +
         gps.fraction;
}

struct Rates {
  Eigen::Vector3d acceleration = Eigen::Vector3d::Zero();  ///< m/s^2, without gravity
  Eigen::Vector3d turn = Eigen::Vector3d::Zero();          ///< rad/s
};

/// In IMU axes, from the states on either side. Those hold every correction that was made to the
/// readings: of their biases, units and stamps.
Rates rates_at(PointSpan points, std::size_t k) {
  const TrajectoryPoint& before = points[k == 0 ? 0 : k - 1];
  const TrajectoryPoint& after = points[std::min(k + 1, points.size() - 1)];
  const double step = after.time - before.time;
  if (step <= 0) return {};
  const Eigen::Vector3d change = after.state.velocity - before.state.velocity;
  return {points[k].state.rotation.transpose() * change / step,
          log_map(before.state.rotation.transpose() * after.state.rotation) / step};
}

}  // namespace

std::int64_t gps_week(const DatedClock& clock) {
  const auto start = static_cast<std::int64_t>(std::floor(clock.fraction + clock.start));
  return (clock.on(TimeScale::kGps).epoch + start - kGpsEpoch) / kSecondsPerWeek;
}

void write_sbet(std::ostream& out, const SbetSource& source) {
  const LocalFrame frame(source.keyframes.origin.value());
  const VehicleAngles vehicle(source.keyframes, source.mounting);
  const Eigen::Matrix3d to_body = Eigen::Vector3d(1, -1, -1).asDiagonal() * source.mounting;
  const double shift = record_time_shift(source);
  Eigen::VectorXd record(17);
  for (const PointSpan points : points_by_session(source.at_imu_rate, source.sessions)) {
    for (std::size_t k = 0; k < points.size(); ++k) {
      const NavState& state = points[k].state;
      const Eigen::Vector3d place = frame.to_geodetic(state.position);
      const Eigen::Vector3d velocity = frame.level_axes(place).transpose() * state.velocity;
      const Eigen::Vector3d angles = vehicle.angles(state);
      const Rates rates = rates_at(points, k);
      record << points[k].time + shift, place.head<2>() * kDegree, place.z(), velocity.y(),
          -velocity.x(), velocity.z(), angles.head<2>() * kDegree,
          std::remainder(angles.z(), 360) * kDegree, 0, to_body * rates.acceleration,
          to_body * rates.turn;
      write_record(out, record);
    }
  }
}

void write_sbet_accuracy(std::ostream& out, const SbetSource& source) {
  constexpr double kMinutesInADegree = 60;
  const VehicleAngles vehicle(source.keyframes, source.mounting);
  const double shift = record_time_shift(source);
  const auto north_first = [](const Eigen::Vector3d& sigma) {
    return Eigen::Vector3d(sigma.y(), sigma.x(), sigma.z());
  };
  Eigen::VectorXd record(10);
  for (const TrajectoryPoint& point : source.keyframes.points) {
    record << point.time + shift, north_first(point.position_sigma),
        north_first(point.velocity_sigma), kMinutesInADegree * vehicle.sigmas(point);
    write_record(out, record);
  }
}

}  // namespace certinav
