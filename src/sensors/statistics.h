#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace certinav {

/// The value with a `share` (0 to 1) of the others below it, or zero if there are none.
inline double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

inline double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

/// `measure(k)` for k below `count`, at a few thousand places spread over a long log.
template <typename Measure>
std::vector<double> survey(std::size_t count, Measure measure) {
  constexpr std::size_t kMostPlaces = 8000;
  // An odd stride does not fall in step with readings that come in pairs.
  const std::size_t stride = (count / kMostPlaces) | 1;
  std::vector<double> values;
  for (std::size_t k = 0; k < count; k += stride) values.push_back(measure(k));
  return values;
}

/// The usual time between records: the median, or the mean where they come in bursts.
template <typename Record>
double usual_step(const std::vector<Record>& records) {
  if (records.size() < 2) return 0;
  const std::size_t run = std::clamp<std::size_t>(records.size() / 8, 1, 120);
  const auto step_over = [&](std::size_t length) {
    return median(survey(records.size() - length, [&](std::size_t k) {
      return (records[k + length].time - records[k].time) / static_cast<double>(length);
    }));
  };
  const double single = step_over(1);
  return single > 0.2 * step_over(run) ? single : step_over(run);
}

}  // namespace certinav
