#include "tuning/displacements.h"

#include <algorithm>
#include <cmath>

#include "checks/stories.h"
#include "model/assembly.h"
#include "sensors/statistics.h"
#include "tuning/residuals.h"

namespace certinav {
namespace {

/// The readings from `first` to `last`, of which those two are in use.
struct Run {
  std::size_t first;
  std::size_t last;
  bool after_gap;
};

double slow_variance(const Model& model, std::size_t series, std::size_t r) {
  const Record& record = model.logs.series[series]->records[r];
  return std::pow(model.noise.series[series].grades[record.grade].slow * record.sigma[0], 2) +
         model.weights.series[series][r].episode();
}

/// A jump that the slow error's usual size allows needs no story.
bool is_large_jump(const Model& model, const Weights& weights, std::size_t series, std::size_t r) {
  const double sigma = model.logs.series[series]->records[r].sigma[0];
  return weights.series[series][r].step > 4 * slow_variance(model, series, r) + sigma * sigma;
}

/// The series' runs between its cuts; none if it has only outages.
std::vector<Run> runs_of(const Model& model, std::size_t index) {
  const Series& series = *model.logs.series[index];
  if (series.slow != SlowError::kAlways || !model.noise.series[index].slow) return {};
  const std::vector<Record>& records = series.records;
  const std::vector<Inflation>& inflations = model.weights.series[index];
  const std::vector<std::size_t>& firsts = model.increments.first_records[index];
  const double outage = 2.5 * std::max(1.0, usual_step(records));
  std::vector<Run> runs;
  bool cut = false;
  bool any_cut = false;
  for (std::size_t r = firsts.front(); r < firsts.back(); ++r) {
    cut = cut || inflations[r].restart || is_large_jump(model, model.weights, index, r);
    if (inflations[r].white + records[r].floor[0] == HUGE_VAL) continue;
    const bool gap = !runs.empty() && records[r].time - records[runs.back().last].time > outage;
    any_cut = any_cut || (cut && !runs.empty());
    if (runs.empty() || cut || gap) runs.push_back({r, r, gap});
    runs.back().last = r;
    cut = false;
  }
  return any_cut ? runs : std::vector<Run>();
}

/// Weights under which only the shape of each run counts, and not its place.
void free_runs(const std::vector<Run>& runs, std::vector<Inflation>& inflations) {
  constexpr double kFree = 30 * 30;  // squared units of the series: metres, as a rule
  double largest = kFree;
  for (const Inflation& each : inflations) largest = std::max({largest, each.step, each.level});
  for (Inflation& each : inflations) {
    each.restart = false;
    each.level = largest;
    each.drift = 0;
  }
  for (const Run& run : runs) inflations[run.first].step = 10 * largest;
}

std::vector<Segment> segments_of(const Model& model, std::size_t index,
                                 const std::vector<Run>& runs, const SlowErrors& found) {
  const std::vector<Record>& records = model.logs.series[index]->records;
  const std::vector<double>& times = model.increments.layout.times;
  std::vector<double> reckoning(times.size(), 0);
  for (std::size_t k = 0; k + 1 < times.size(); ++k)
    reckoning[k + 1] = reckoning[k] + found.speed_sigmas[k] * (times[k + 1] - times[k]);
  const auto end_at = [&](std::size_t r, const Run& run) -> SegmentEnd {
    const double time = std::clamp(records[r].time, times.front(), times.back());
    const std::size_t k =
        std::ranges::upper_bound(times.begin(), times.end() - 1, time) - times.begin() - 1;
    const double inflation = run.first == run.last ? model.weights.series[index][r].white : 0;
    return {found.series[index][r],
            total_variance(records[r], model.noise.series[index], 0) + inflation +
                model.weights.series[index][r].episode(),
            reckoning[k] + found.speed_sigmas[k] * (time - times[k])};
  };
  std::vector<Segment> out;
  for (const Run& run : runs) {
    const Record& middle = records[(run.first + run.last) / 2];
    out.push_back({end_at(run.first, run), end_at(run.last, run),
                   records[run.last].time - records[run.first].time,
                   std::sqrt(total_variance({.sigma = middle.sigma, .grade = middle.grade},
                                            model.noise.series[index], 0)),
                   run.after_gap});
  }
  return out;
}

void displace(const Series& series, const std::vector<Run>& runs, std::span<const Segment> segments,
              std::vector<Inflation>& inflations) {
  const std::vector<Displacement> found = find_displacements(segments);
  for (std::size_t k = 0; k < runs.size(); ++k) {
    const std::size_t first = k == 0 ? 0 : runs[k].first;
    const std::size_t end = k + 1 == runs.size() ? inflations.size() : runs[k + 1].first;
    const double level = std::pow(found[k].size, 2);
    const double drift = std::pow(found[k].change, 2) / series.rows / (1 + segments[k].duration);
    const bool stood_apart = inflations[first].restart && !series.records[first].restart;
    for (std::size_t r = first; r < end; ++r) {
      inflations[r].level = level;
      inflations[r].drift = drift;
      inflations[r].restart = series.records[r].restart;
    }
    if (k == 0) continue;
    Inflation& cut = inflations[first];
    if (level > 0 || found[k - 1].size > 0) {
      cut.restart = true;
      cut.step = 0;
    } else if (stood_apart) {
      // It is a jump like any other again, which its own test will judge.
      cut.step = (segments[k].first.error - segments[k - 1].last.error).squaredNorm() / series.rows;
    }
  }
}

}  // namespace

Weights with_displacements(const Model& model, const State& state) {
  std::vector<std::vector<Run>> runs;
  Weights weights = model.weights;
  for (std::size_t index = 0; index < model.logs.series.size(); ++index) {
    runs.push_back(runs_of(model, index));
    if (!runs.back().empty()) free_runs(runs.back(), weights.series[index]);
  }
  if (std::ranges::all_of(runs, &std::vector<Run>::empty)) return weights;
  const Model free{model.logs, model.decisions, model.increments, model.noise, weights};
  const SlowErrors found = estimate_slow_errors(free, assemble(free), state);
  Weights out = model.weights;
  for (std::size_t index = 0; index < runs.size(); ++index) {
    if (runs[index].empty()) continue;
    displace(*model.logs.series[index], runs[index], segments_of(model, index, runs[index], found),
             out.series[index]);
  }
  return out;
}

bool same_jumps(const Model& model, const Weights& other) {
  for (std::size_t index = 0; index < other.series.size(); ++index) {
    for (std::size_t r = 0; r < other.series[index].size(); ++r) {
      if (is_large_jump(model, model.weights, index, r) != is_large_jump(model, other, index, r))
        return false;
    }
  }
  return true;
}

}  // namespace certinav
