#include "model/decisions.h"

#include <utility>

namespace certinav {

Decisions with_stated_sensors(const Logs& logs, Decisions decisions) {
  for (std::size_t index = decisions.noise.series.size(); index < logs.series.size(); ++index) {
    const Series& series = *logs.series[index];
    decisions.noise.series.push_back({std::vector<ErrorFigures>(series.grades.size())});
    std::vector<Inflation>& inflations = decisions.weights.series.emplace_back();
    inflations.reserve(series.records.size());
    for (const Record& record : series.records)
      inflations.push_back({.white = record.flawed ? HUGE_VAL : 0, .restart = record.restart});
  }
  Constants& constants = decisions.constants;
  constants.values.conservativeResize(logs.constant_count());
  for (std::size_t index = constants.estimated.size(); index < logs.groups.size(); ++index) {
    const PlacedGroup& group = logs.groups[index];
    constants.values.segment(group.first, group.size()) = group.start;
    constants.estimated.push_back(0);
  }
  return decisions;
}

Decisions with_keyframes(Decisions decisions, std::vector<double> keyframes) {
  decisions.weights.shocks.assign(keyframes.size() - 1, {0, 0});
  decisions.rest.assign(keyframes.size() - 1, std::nullopt);
  decisions.keyframes = std::move(keyframes);
  return decisions;
}

double total_variance(const Record& record, const SeriesNoise& noise, int row) {
  const ErrorFigures& figures = noise.grades[record.grade];
  const double slow = noise.slow ? figures.slow : 0;
  return (figures.white * figures.white + slow * slow) * record.sigma[row] * record.sigma[row] +
         record.floor[row];
}

}  // namespace certinav
