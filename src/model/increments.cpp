#include "model/increments.h"

#include <algorithm>
#include <utility>

#include "factors/motion.h"
#include "geometry/rotation.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

std::vector<std::size_t> first_records_of(const PlacedSeries& series,
                                          const Increments& increments) {
  const double lag = lag_of(series, increments.constants);
  const std::vector<Record>& records = series->records;
  const std::vector<double>& times = increments.layout.times;
  std::vector<std::size_t> out(times.size());
  std::size_t next = 0;
  while (next < records.size() && records[next].time - lag < times[0]) ++next;
  out[0] = next;
  for (std::size_t k = 1; k < times.size(); ++k) {
    while (next < records.size() && records[next].time - lag <= times[k]) ++next;
    out[k] = next;
  }
  return out;
}

/// The time of each of an edge's readings, once, and whether one of them needs the IMU's readings.
std::vector<std::pair<double, bool>> reading_times(const Logs& logs, const Increments& increments,
                                                   std::size_t k) {
  std::vector<std::pair<double, bool>> out;
  for (std::size_t index = 0; index < logs.series.size(); ++index) {
    const PlacedSeries& series = logs.series[index];
    const double lag = lag_of(series, increments.constants);
    const std::vector<std::size_t>& firsts = increments.first_records[index];
    for (std::size_t record = firsts[k]; record < firsts[k + 1]; ++record)
      out.emplace_back(series->records[record].time - lag, series->needs_readings);
  }
  std::ranges::sort(out, [](const auto& a, const auto& b) {
    return a.first < b.first || (a.first == b.first && a.second && !b.second);
  });
  const auto same_time = [](const auto& a, const auto& b) { return a.first == b.first; };
  out.erase(std::unique(out.begin(), out.end(), same_time), out.end());
  return out;
}

/// The rate and the force, averaged over just long enough to calm noise and vibration.
void read_moment(const Logs& logs, const ImuCorrection& correction, const Bias& bias,
                 Moment& moment) {
  Integrator integrator(logs.imu, moment.time - kMomentReach, bias, false, correction);
  integrator.advance_to(moment.time + kMomentReach);
  const NavState motion = integrator.motion();
  moment.rate = log_map(motion.rotation) / (2 * kMomentReach);
  moment.force = exp_map(-kMomentReach * moment.rate) * motion.velocity / (2 * kMomentReach);
}

EarthMotion earth_during(const Logs& logs, double gravity, const Vector3d& position,
                         double duration) {
  const std::optional<LocalFrame>& frame = logs.gnss->frame;
  if (logs.options.plain || !frame)
    return earth_motion({0, 0, -gravity}, Vector3d::Zero(), duration);
  const Vector3d normal = frame->gravity(position);
  return earth_motion(logs.options.gravity ? Vector3d(gravity * normal.normalized()) : normal,
                      frame->earth_rate(), duration);
}

void integrate_edge(const Logs& logs, const Increments& increments, std::size_t k, const Bias& bias,
                    EdgeIncrements& edge) {
  const double start = increments.layout.times[k];
  const double end = increments.layout.times[k + 1];
  Integrator integrator(logs.imu, start, bias, logs.options.plain, increments.correction);
  const std::vector<std::pair<double, bool>> times = reading_times(logs, increments, k);
  edge.moments.resize(times.size());
  for (std::size_t index = 0; index < times.size(); ++index) {
    Moment& moment = edge.moments[index];
    moment.time = times[index].first;
    integrator.advance_to(moment.time);
    const NavState partial = integrator.motion();
    moment.bridge = {(moment.time - start) / (end - start), partial.rotation, partial.velocity,
                     partial.position};
    if (times[index].second) read_moment(logs, increments.correction, bias, moment);
  }
  integrator.advance_to(end);
  edge.imu = integrator.increments();
  edge.unit_covariance = integrator.unit_covariance();
  for (Moment& moment : edge.moments) {
    const auto& [share, rotation, velocity, position] = moment.bridge;
    moment.bridge = share == 1 ? Bridge{1, rotation}
                               : make_bridge(edge.imu, {rotation, velocity, position}, share);
  }
  edge.activity =
      logs.profile.during(increments.correction.stamp(start), increments.correction.stamp(end));
}

void spread_fault(const ImuFault& fault, Increments& increments) {
  const std::vector<double>& times = increments.layout.times;
  const double start = increments.correction.true_time(fault.start);
  const double end = increments.correction.true_time(fault.end);
  std::size_t k = std::ranges::upper_bound(times, start) - times.begin();
  for (k = k == 0 ? 0 : k - 1; k < increments.edges.size() && times[k] < end; ++k) {
    const double share =
        (std::min(end, times[k + 1]) - std::max(start, times[k])) / (times[k + 1] - times[k]);
    for (const int sensor : {kGyro, kAccel})
      increments.edges[k].activity.sensors[sensor].fault += share * fault.variance[sensor];
  }
}

}  // namespace

double lag_of(const PlacedSeries& series, const Eigen::VectorXd& constants) {
  return series->lag ? constants[series.first_constant + series->lag.value_or(0)] : 0;
}

Increments integrate(const Logs& logs, const Decisions& decisions, Layout layout,
                     const State& state) {
  const Eigen::VectorXd& constants = decisions.constants.values;
  Increments out{std::move(layout), constants, imu_correction(logs, constants), {}, {}};
  for (const PlacedSeries& series : logs.series)
    out.first_records.push_back(first_records_of(series, out));
  out.edges.resize(out.layout.edges());
  const BiasOptions& prior = logs.options.bias;
  const std::vector<double>& times = out.layout.times;
  const std::vector<double>& keyframes = decisions.keyframes;
  for_each_edge(logs, out.edges.size(), [&](std::size_t k) {
    EdgeIncrements& edge = out.edges[k];
    integrate_edge(logs, out, k,
                   prior.fixed_nominal ? prior.mean : state.biases[out.layout.blocks[k]], edge);
    edge.earth = earth_during(logs, constants[constant::kGravity],
                              0.5 * (state.keyframes[k].position + state.keyframes[k + 1].position),
                              times[k + 1] - times[k]);
    edge.first_interval = std::ranges::upper_bound(keyframes, times[k]) - keyframes.begin() - 1;
    edge.end_interval = std::ranges::lower_bound(keyframes, times[k + 1]) - keyframes.begin();
  });
  for (const ImuFault& fault : logs.faults) spread_fault(fault, out);
  return out;
}

Integrator integrator_at(const Logs& logs, const Increments& increments, std::size_t edge) {
  return {logs.imu, increments.layout.times[edge], increments.edges[edge].imu.nominal_bias,
          logs.options.plain, increments.correction};
}

}  // namespace certinav
