#include "smoothing/proof_layout.h"

#include <algorithm>
#include <cmath>

#include "measurements/gnss.h"

namespace certinav {
namespace {

/// The variance that is new in a reading, as if they came once a second.
double new_variance(const Record& record, const SeriesNoise& noise) {
  const ErrorFigures& figures = noise.grades[record.grade];
  const double slow =
      noise.slow ? -std::expm1(-2 / figures.correlation_time) * figures.slow * figures.slow : 0;
  return (figures.white * figures.white + slow) * std::pow(record.sigma[0], 2) + record.floor[0];
}

/// The least of that in a horizontal position between two keyframes. It is infinite where there is
/// no fix.
double sharpest_fix(const Model& model, std::size_t first, std::size_t last) {
  const std::vector<Record>& records = model.logs.series[gnss_series::kHorizontal]->records;
  const SeriesNoise& noise = model.noise.series[gnss_series::kHorizontal];
  const std::vector<std::size_t>& firsts = model.increments.first_records[gnss_series::kHorizontal];
  double sharpest = HUGE_VAL;
  for (std::size_t r = firsts[first]; r < firsts[last]; ++r)
    sharpest = std::min(sharpest, new_variance(records[r], noise));
  return sharpest;
}

/// Whether the IMU carries a body velocity to the middle of an edge with an error that the readings
/// there do not notice. That error is taken as white, which it is not.
bool carries_body_velocity(const Model& model, std::size_t first, std::size_t last,
                           double duration) {
  constexpr double kSpeed = 10;       // m/s, of a car in town; the gyro's noise turns it sideways
  constexpr double kUnnoticed = 0.3;  // of a reading's variance
  const double turning = model.rest(first) ? 0 : kSpeed * kSpeed * model.imu_variance(first, kGyro);
  const double error = (model.acceleration_variance(first) + turning) * duration / 4;
  for (std::size_t index = 0; index < model.logs.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<std::size_t>& firsts = model.increments.first_records[index];
    for (std::size_t r = firsts[first]; series.body_velocity && r < firsts[last - 1]; ++r) {
      if (error > kUnnoticed * new_variance(series.records[r], model.noise.series[index]))
        return false;
    }
  }
  return true;
}

/// Whether the intervals from keyframe `first` to keyframe `last` can be one edge.
bool can_join(const Model& model, std::size_t first, std::size_t last, double length) {
  constexpr double kLongestIfSharp =
      4.5;                         // s; longer ones are for fixes that say little in that time
  constexpr double kVague = 0.25;  // m^2
  constexpr double kUneven = 10;   // the ratio of variances that one figure may stand for
  for (const int sensor : {kGyro, kAccel}) {
    double calmest = HUGE_VAL, roughest = 0;
    for (std::size_t k = first; k < last; ++k) {
      calmest = std::min(calmest, model.imu_variance(k, sensor));
      roughest = std::max(roughest, model.imu_variance(k, sensor));
    }
    if (roughest > kUneven * calmest) return false;
  }
  for (std::size_t k = first + 1; k < last; ++k) {
    if (model.rest(k).has_value() != model.rest(first).has_value()) return false;
  }
  const std::vector<double>& times = model.increments.layout.times;
  const double duration = times[last] - times[first];
  if (!carries_body_velocity(model, first, last, duration)) return false;
  const double sharpest = sharpest_fix(model, first, last);
  // The bridge's error is modelled only roughly, so it must not dwarf the fixes'.
  const double bridge = model.acceleration_variance(first) * bridge_variances(0.5, duration)[0];
  const bool vague = sharpest > kVague && std::isfinite(sharpest);
  return duration <= (vague || length > kLongEdges ? length : std::min(length, kLongestIfSharp)) &&
         bridge < kUneven * sharpest;
}

std::vector<double> times_for_proof(const Model& model, double length) {
  constexpr double kTolerated = 1.2;  // times the length, before an interval is cut
  const std::vector<double>& keyframes = model.decisions.keyframes;
  const std::size_t count = model.edges();
  std::vector<double> times = {keyframes.front()};
  for (std::size_t first = 0, last = 1; first < count; first = last++) {
    for (std::size_t end = last + 1; end <= count && can_join(model, first, end, length); ++end) {
      // A single interval at the end would be left with no fix inside it.
      if (end + 1 != count || end <= first + 2) last = end;
    }
    const double duration = keyframes[last] - keyframes[first];
    const int pieces =
        last > first + 1 ? 1 : static_cast<int>(std::ceil(duration / (kTolerated * length)));
    for (int piece = 1; piece < pieces; ++piece)
      times.push_back(keyframes[first] + duration * piece / pieces);
    times.push_back(keyframes[last]);
  }
  return times;
}

}  // namespace

Layout layout_for_proof(const Model& model, double length) {
  constexpr double kShortestBlock = 2.5;  // s
  const std::vector<double>& keyframes = model.decisions.keyframes;
  Layout out{times_for_proof(model, length), {}};
  double block_start = -HUGE_VAL;
  int block = -1;
  for (std::size_t k = 0; k + 1 < out.times.size(); ++k) {
    if (out.times[k] >= block_start + kShortestBlock &&
        std::ranges::binary_search(keyframes, out.times[k])) {
      block_start = out.times[k];
      ++block;
    }
    out.blocks.push_back(block);
  }
  return out;
}

Solution on_keyframes(const Logs& logs, const Decisions& decisions, const Solution& proven) {
  const std::vector<double>& proven_times = proven.layout().times;
  const Layout layout = with_blocks_of(proven.layout(), decisions.keyframes);
  Solution out = pose(logs, decisions, layout, state_on(logs, proven, layout));
  Held held{{}, true};
  for (const double time : layout.times)
    held.keyframes.push_back(std::ranges::binary_search(proven_times, time) ? Held::kPoseAndVelocity
                                                                            : Held::kNothing);
  out.cost = descend(out.problem, out.state, descent_options(logs, {10, 1e-8}), held);
  return out;
}

}  // namespace certinav
