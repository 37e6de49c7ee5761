#include "simulation/recording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "certinav/error.h"
#include "geometry/rotation.h"
#include "simulation/receiver_faults.h"
#include "simulation/world.h"

namespace certinav::simulation {
namespace {

constexpr double kTickRounding = 1e-6;  // of a period
constexpr double kAidRate = 10;         // Hz

/// How many multiples of 1 / rate lie from zero to the duration.
int ticks_within(double duration, double rate) {
  return static_cast<int>(duration * rate + kTickRounding) + 1;
}

bool inside_any(const std::vector<Interval>& intervals, double time) {
  return std::ranges::any_of(
      intervals, [time](const Interval& span) { return time > span.start && time < span.end; });
}

/// The densities of white noise and of the bias walk, gyro first.
struct Densities {
  Eigen::Vector2d white;
  Eigen::Vector2d walk;
};

Densities densities_of(const SimulatedImu& imu) {
  const ImuNoise typical = typical_noise(imu.grade);
  const auto chosen = [&](std::optional<double> ImuNoise::*field) {
    return (imu.noise.*field).value_or((typical.*field).value_or(0));
  };
  return {{chosen(&ImuNoise::gyro_noise), chosen(&ImuNoise::accel_noise)},
          {chosen(&ImuNoise::gyro_walk), chosen(&ImuNoise::accel_walk)}};
}

Bias draw_errors(const Eigen::Vector2d& sigmas, Random& random) {
  Bias errors;
  errors.head<3>() = sigmas[0] * random.normal_vector();
  errors.tail<3>() = sigmas[1] * random.normal_vector();
  return errors;
}

/// Moves fixes that are drawn without replacement; returns each fix's displacement.
std::vector<Eigen::Vector3d> draw_outliers(std::size_t fixes, const SimulateOptions& options) {
  const SimulatedGnss& gnss = options.gnss;
  if (static_cast<std::size_t>(gnss.outliers) > fixes) {
    throw InputError(fmt::format("the number of outliers is {}, but the log has only {} fixes",
                                 gnss.outliers, fixes));
  }
  Random random(options.seed, Stream::kOutliers);
  std::vector<Eigen::Vector3d> jumps(fixes, Eigen::Vector3d::Zero());
  std::vector<std::size_t> left(fixes);
  std::iota(left.begin(), left.end(), 0);
  for (int count = 0; count < gnss.outliers; ++count) {
    const auto pick = static_cast<std::size_t>(random.uniform(0, static_cast<double>(left.size())));
    const double size = random.uniform(gnss.smallest_outlier, gnss.largest_outlier);
    jumps[left[pick]] = size * random.normal_vector().normalized();
    left[pick] = left.back();
    left.pop_back();
  }
  return jumps;
}

class Recorder {
 public:
  Recorder(const Motion& motion, const SimulateOptions& options)
      : motion_(motion),
        options_(options),
        world_(options.origin ? round_world(*options.origin) : flat_world(options.gravity)) {}

  /// Leaves the biases to `imu_log`.
  [[nodiscard]] Trajectory truth() const {
    const double rate = options_.truth_rate.value_or(options_.gnss.rate);
    Trajectory truth;
    truth.origin = options_.origin;
    truth.points.resize(ticks_within(options_.duration, rate));
    for (std::size_t tick = 0; tick < truth.points.size(); ++tick) {
      const double time = static_cast<double>(tick) / rate;
      const Kinematics now = imu_at(time);
      truth.points[tick].time = time;
      truth.points[tick].state = {now.rotation, now.velocity, now.position};
    }
    return truth;
  }

  /// Also gives each point of the truth the bias of the nearest sample.
  ImuLog imu_log(Trajectory& truth) const {
    const SimulatedImu& imu = options_.imu;
    const Densities densities = densities_of(imu);
    const int last = static_cast<int>(std::ceil(options_.duration * imu.rate - kTickRounding));
    Random random(options_.seed, Stream::kImu);
    ImuLog log;
    log.source = "simulated IMU";
    log.samples.reserve(last + 1);
    Bias bias = imu.bias;
    auto point = truth.points.begin();
    for (int tick = 0; tick <= last; ++tick) {
      for (; point != truth.points.end() && point->time * imu.rate < tick + 0.5; ++point) {
        point->bias = bias;
      }
      const Bias error = bias + draw_errors(densities.white * std::sqrt(imu.rate), random);
      bias += draw_errors(densities.walk / std::sqrt(imu.rate), random);
      const double time = tick / imu.rate;
      if (inside_any(imu.gaps, time)) continue;
      const ImuSample exact = world_->sense(imu_at(time));
      log.samples.push_back(
          {time - imu.time_offset, exact.gyro + error.head<3>(), exact.accel + error.tail<3>()});
    }
    return log;
  }

  GnssLog gnss_log(std::vector<double>& outlier_times) const {
    GnssLog log;
    log.source = "simulated GNSS";
    log.geodetic = options_.origin.has_value();
    log.fixes = with_float_errors(fix_errors(), options_.gnss, options_.seed);
    const std::vector<Eigen::Vector3d> jumps = draw_outliers(log.fixes.size(), options_);
    for (std::size_t index = 0; index < jumps.size(); ++index) {
      GnssFix& fix = log.fixes[index];
      if (!jumps[index].isZero(0)) outlier_times.push_back(fix.time);
      fix.position += jumps[index];
      add_antenna(fix);
    }
    log.fixes = with_output_faults(std::move(log.fixes), options_.gnss, log.geodetic);
    return log;
  }

  [[nodiscard]] Aids aid_logs() const {
    constexpr double kBarometerWalk = 0.04;  // m/sqrt(s)
    const SimulatedAids& wanted = options_.aids;
    Aids out;
    out.wheel = aid_log("wheel", wanted.wheel_sigma, Stream::kWheel, [&](double time, Random&) {
      const Kinematics then = world_->place(motion_(std::max(0.0, time - wanted.wheel_lag)));
      return wanted.wheel_scale * then.rotation.col(0).dot(then.velocity);
    });
    out.heading =
        aid_log("heading", wanted.heading_sigma, Stream::kHeading, [&](double time, Random&) {
          const Kinematics now = imu_at(time);
          const Eigen::Vector3d level =
              world_->level_axes(now.position).transpose() * now.rotation * wanted.baseline;
          return std::atan2(level.x(), level.y());
        });
    if (wanted.heading_sigma) out.baseline = wanted.baseline;
    double offset = 0;
    out.barometer = aid_log(
        "barometer", wanted.barometer_sigma, Stream::kBarometer, [&](double time, Random& random) {
          offset += time == 0 ? random.uniform(-100, 100)
                              : kBarometerWalk / std::sqrt(kAidRate) * random.normal();
          return world_->coordinates(imu_at(time).position).z() + offset;
        });
    return out;
  }

 private:
  template <typename Reading>
  AidLog aid_log(const char* name, std::optional<double> sigma, Stream stream,
                 const Reading& exact) const {
    AidLog log;
    if (!sigma) return log;
    log.source = fmt::format("simulated {}", name);
    log.unit_given = true;
    Random random(options_.seed, stream);
    for (int tick = 0; tick < ticks_within(options_.duration, kAidRate); ++tick) {
      const double value = exact(tick / kAidRate, random);
      log.samples.push_back({tick / kAidRate, value + *sigma * random.normal(), *sigma});
    }
    return log;
  }

  [[nodiscard]] Kinematics imu_at(double time) const {
    Kinematics now = world_->place(motion_(time));
    now.rotation *= options_.imu.mounting;
    now.rate = options_.imu.mounting.transpose() * now.rate;
    return now;
  }

  /// The fixes outside the outages, holding only their errors in east, north and up.
  [[nodiscard]] std::vector<GnssFix> fix_errors() const {
    const SimulatedGnss& gnss = options_.gnss;
    const double kept =
        gnss.correlation_time > 0 ? std::exp(-1 / (gnss.rate * gnss.correlation_time)) : 0;
    Random random(options_.seed, Stream::kGnss);
    Random white(options_.seed, Stream::kWhite);
    const double slow = gnss.correlation_time > 0 ? gnss.slow_share : 1;
    Eigen::Vector3d wander = random.normal_vector();
    std::vector<GnssFix> fixes;
    for (int tick = 0; tick < ticks_within(options_.duration, gnss.rate); ++tick) {
      wander = kept * wander + std::sqrt(1 - kept * kept) * random.normal_vector();
      const Eigen::Vector3d velocity_error = gnss.velocity_sigma * random.normal_vector();
      GnssFix fix;
      fix.time = tick / gnss.rate;
      fix.position = gnss.position_sigma *
                     (std::sqrt(slow) * wander + std::sqrt(1 - slow) * white.normal_vector());
      fix.position_covariance.diagonal().setConstant(gnss.position_sigma * gnss.position_sigma);
      if (!gnss.positions_only) {
        fix.velocity = velocity_error;
        fix.velocity_covariance.diagonal().setConstant(gnss.velocity_sigma * gnss.velocity_sigma);
      }
      if (!inside_any(gnss.outages, fix.time)) fixes.push_back(fix);
    }
    return fixes;
  }

  /// Turns a fix that holds only its errors into what the receiver reports.
  void add_antenna(GnssFix& fix) const {
    const Kinematics now = imu_at(fix.time);
    const Eigen::Vector3d& arm = options_.gnss.lever_arm;
    const Eigen::Vector3d antenna = now.position + now.rotation * arm;
    const Eigen::Matrix3d level = world_->level_axes(antenna);
    fix.position = world_->coordinates(antenna + level * fix.position);
    if (fix.velocity) {
      const Kinematics then = imu_at(std::max(0.0, fix.time - options_.gnss.velocity_lag));
      *fix.velocity += options_.gnss.velocity_scale *
                       (level.transpose() * (then.velocity + then.rotation * hat(then.rate) * arm));
    }
  }

  const Motion& motion_;
  const SimulateOptions& options_;
  std::unique_ptr<World> world_;
};

}  // namespace

Simulation record(const Motion& motion, const SimulateOptions& options) {
  const Recorder recorder(motion, options);
  Simulation simulation;
  simulation.gnss = recorder.gnss_log(simulation.outlier_times);
  simulation.truth = recorder.truth();
  simulation.imu = recorder.imu_log(simulation.truth);
  simulation.aids = recorder.aid_logs();
  return simulation;
}

}  // namespace certinav::simulation
