#include "tuning/episodes.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "parallel.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kEpisodeReach = 5;  // s on each side; a jump's tests fade sooner

/// The squared test of each step, for a row, with the variance that the step now has.
std::vector<double> step_squares(const std::vector<ReadingTest>& tests,
                                 const std::vector<Inflation>& inflations) {
  std::vector<double> out(tests.size(), 0);
  for (std::size_t r = 0; r < tests.size(); ++r) {
    const LeaveOneOut& step = tests[r].step;
    if (step.rows() == 0) continue;
    out[r] = (step.error.array().square() / (step.variance.array() + inflations[r].step)).sum() /
             step.rows();
  }
  return out;
}

/// For each reading, the median of the `values` of those near it, or zero where they are few. A
/// value of NaN is left out.
std::vector<double> local_medians(const std::vector<Record>& records,
                                  const std::vector<double>& values) {
  constexpr std::ptrdiff_t kFewest = 5;
  const auto value_at = [&](double time) {
    return values.begin() +
           (std::ranges::lower_bound(records, time, {}, &Record::time) - records.begin());
  };
  std::vector<double> out(records.size());
  double latest = 0, good_until = -HUGE_VAL;
  for (std::size_t r = 0; r < records.size(); ++r) {
    if (const double time = records[r].time; time >= good_until) {
      std::vector<double> near(value_at(time - kEpisodeReach), value_at(time + kEpisodeReach));
      std::erase_if(near, [](double value) { return std::isnan(value); });
      latest = std::ssize(near) < kFewest ? 0 : median(std::move(near));
      good_until = time + kEpisodeReach / 6;
    }
    out[r] = latest;
  }
  return out;
}

/// Those medians of the steps' squares. Within an episode, only its own readings count.
std::vector<double> local_squares(const std::vector<Record>& records,
                                  const std::vector<ReadingTest>& tests,
                                  const std::vector<Inflation>& inflations) {
  std::vector<double> squares = step_squares(tests, inflations);
  std::vector<double> out = local_medians(records, squares);
  for (std::size_t r = 0; r < out.size(); ++r) {
    if (inflations[r].wander == 0) squares[r] = NAN;
  }
  const std::vector<double> within = local_medians(records, squares);
  for (std::size_t r = 0; r < out.size(); ++r) {
    if (inflations[r].wander > 0) out[r] = within[r];
  }
  return out;
}

/// For each edge, whether the IMU disagrees with most of the readings near it by more than a poor
/// IMU would. A receiver whose velocities go astray with its positions shows in no other way.
std::vector<char> disputed_by_imu(const Model& model, const ResidualTests& tests) {
  constexpr InertialNoise kPoor{.vibration = 2, .motion = 0.02};
  constexpr double kFarOut =
      10;  // chi-square of three degrees of freedom, or times the usual one over 3
  const std::vector<double>& times = model.increments.layout.times;
  std::vector<double> squares(model.edges());
  for (std::size_t k = 0; k < squares.size(); ++k) {
    if (model.rest(k)) continue;
    for (const int sensor : {kGyro, kAccel}) {
      const Excitation& under = model.increments.edges[k].activity.sensors[sensor];
      const double own = model.noise.imu[sensor].variance(under);
      squares[k] =
          std::max(squares[k], tests.edges[k][sensor].square * own / (own + kPoor.variance(under)));
    }
  }
  const double limit = kFarOut * std::max(1.0, median(squares) / 3);
  std::vector<Record> edges(squares.size());
  for (std::size_t k = 0; k < edges.size(); ++k) edges[k].time = (times[k] + times[k + 1]) / 2;
  squares = local_medians(edges, squares);
  constexpr std::size_t kOnset = 3;  // edges in which it may begin or end unseen
  std::vector<char> out(squares.size(), 0);
  for (std::size_t k = 0; k < out.size(); ++k) {
    const auto near = std::span(squares)
                          .first(std::min(k + kOnset + 1, squares.size()))
                          .subspan(k - std::min(k, kOnset));
    out[k] = std::ranges::max(near) > limit ? 1 : 0;
  }
  return out;
}

/// Whether something else near a time explains more: a change of the solution, whose jumps have
/// their stories, or a saturated IMU, whose loss is only guessed.
bool has_other_cause(const Model& model, const Series& series, double time) {
  const double stamp = model.increments.correction.stamp(time);
  return restarts_within(series, {time - kEpisodeReach, time + kEpisodeReach}) ||
         std::ranges::any_of(model.logs.faults, [&](const ImuFault& fault) {
           return fault.kind == ImuFault::Kind::kSaturation &&
                  stamp > fault.start - 2 * kEpisodeReach && stamp < fault.end + 2 * kEpisodeReach;
         });
}

/// Returns how many grew.
std::size_t update_wander(const Model& model, const Series& series, const SeriesNoise& noise,
                          const std::vector<double>& squares, const std::vector<char>& disputed,
                          std::vector<Inflation>& inflations) {
  // Of the median square, or times the usual one. The tests are so alike that they count as one.
  const double onset = 12 * std::max(1.0, median(squares));
  // A real error is smooth, so it goes further than a random walk with steps of its size would. The
  // walk is therefore made larger than they are, and is left alone between these squares.
  constexpr double kAim = 0.1, kHigh = 3 * kAim, kLow = kAim / 3;
  constexpr double kFastest = 1e3;  // m^2/s, at which the readings say next to nothing
  std::size_t grown = 0;
  for (std::size_t r = 0, k = 0; r < squares.size(); ++r) {
    const Record& record = series.records[r];
    while (k + 1 < model.edges() && model.increments.layout.times[k + 1] < record.time) ++k;
    const double square = squares[r];
    double& wander = inflations[r].wander;
    if (series.grades[record.grade].largest_slow < ErrorPrior().largest_slow) continue;
    if (wander == 0 && square < onset && disputed[k] == 0) continue;
    if (has_other_cause(model, series, record.time)) continue;
    const ErrorFigures& figures = noise.grades[record.grade];
    const double usual = 2 * std::pow(figures.slow * record.sigma[0], 2) / figures.correlation_time;
    double rate = usual + wander;
    if (square > (wander == 0 ? onset : kHigh)) {
      rate *= square / kAim;
    } else if (square < kLow) {
      rate *= std::max(square / kLow, 0.1);
    }
    // Enough to let the trajectory go, after which the steps speak for themselves.
    if (disputed[k] != 0 && (wander == 0 || square > kLow))
      rate = std::max({rate, 10 * wander, record.sigma[0] * record.sigma[0]});
    rate = std::min(rate, kFastest);
    grown += rate > 2 * (usual + wander) ? 1 : 0;
    wander = rate > 2 * usual ? rate - usual : 0;
  }
  return grown;
}

/// Gives each reading of an episode at least the episode's mean, and joins those that nearly touch.
/// A part that the trajectory happens to follow would else seem sound, and hold it there.
void even_out(const Series& series, std::vector<Inflation>& inflations) {
  const std::vector<Record>& records = series.records;
  for (std::size_t first = 0; first < records.size(); ++first) {
    if (inflations[first].wander == 0) continue;
    std::size_t last = first;
    double sum = 0;
    for (std::size_t r = first;
         r < records.size() && records[r].time < records[last].time + kEpisodeReach; ++r) {
      sum += inflations[r].wander;
      if (inflations[r].wander > 0) last = r;
    }
    const double mean = sum / static_cast<double>(last + 1 - first);
    for (std::size_t r = first; r <= last; ++r)
      inflations[r].wander = std::max(inflations[r].wander, mean);
    first = last;
  }
}

}  // namespace

Reweighing with_episodes(const Model& model, const ResidualTests& tests, Reweighing next) {
  const std::vector<char> disputed = disputed_by_imu(model, tests);
  std::vector<std::size_t> grown(model.logs.series.size(), 0);
  parallel_for(grown.size(), model.logs.options.threads, [&](std::size_t index) {
    const Series& series = *model.logs.series[index];
    if (series.rate_of || series.slow != SlowError::kAlways || !model.noise.series[index].slow)
      return;
    std::vector<Inflation>& inflations = next.weights.series[index];
    const std::vector<double> squares =
        local_squares(series.records, tests.series[index], model.weights.series[index]);
    grown[index] =
        update_wander(model, series, model.noise.series[index], squares, disputed, inflations);
    even_out(series, inflations);
  });
  next.changes = std::accumulate(grown.begin(), grown.end(), next.changes);
  for (std::size_t index = 0; index < grown.size(); ++index) {
    const PlacedSeries& series = model.logs.series[index];
    if (!series->rate_of) continue;
    // With this, the rate's integral wanders as fast as the readings that it is the rate of.
    const std::vector<Inflation>& integral =
        next.weights.series[index - series.index + series->rate_of.value_or(0)];
    const double step = usual_step(series->records);
    for (std::size_t r = 0; r < series->records.size(); ++r)
      next.weights.series[index][r].scatter = integral[r].wander / step;
  }
  return next;
}

}  // namespace certinav
