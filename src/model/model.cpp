#include "model/model.h"

#include "parallel.h"

namespace certinav {

const std::vector<std::vector<SlowStep>>& Model::slow_errors() const {
  std::call_once(slow_errors_made, [this] {
    made_slow_errors.resize(logs.series.size());
    parallel_for(increments.first_records.size(), logs.options.threads, [&](std::size_t index) {
      if (!noise.series[index].slow) return;
      const std::vector<std::size_t>& firsts = increments.first_records[index];
      made_slow_errors[index] = slow_steps(*logs.series[index], noise.series[index],
                                           weights.series[index], firsts.front(), firsts.back());
    });
  });
  return made_slow_errors;
}

int Model::slow_states() const {
  int count = 0;
  for (std::size_t index = 0; index < logs.series.size(); ++index)
    count += noise.series[index].slow ? logs.series[index]->rows : 0;
  return count;
}

double Model::shock(std::size_t edge, int sensor) const {
  const EdgeIncrements& own = increments.edges[edge];
  double sum = 0;
  for (std::size_t k = own.first_interval; k < own.end_interval; ++k)
    sum += weights.shocks[k][sensor];
  return sum / static_cast<double>(own.end_interval - own.first_interval);
}

}  // namespace certinav
