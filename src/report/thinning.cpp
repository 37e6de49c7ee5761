#include "report/thinning.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace certinav {

std::vector<std::size_t> rows_to_plot(const std::vector<const Column*>& columns,
                                      std::size_t budget) {
  const std::size_t count = columns.front()->size();
  if (count <= budget) {
    std::vector<std::size_t> all(count);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  std::vector<std::size_t> rows = {0, count - 1};
  const std::size_t runs = budget / (2 * columns.size());
  for (const Column* column : columns) {
    const Column& values = *column;
    for (std::size_t run = 0; run < runs; ++run) {
      std::size_t least = run * count / runs, greatest = least;
      for (std::size_t row = least; row < (run + 1) * count / runs; ++row) {
        if (values[row] < values[least] || std::isnan(values[least])) least = row;
        if (values[row] > values[greatest] || std::isnan(values[greatest])) greatest = row;
      }
      rows.insert(rows.end(), {least, greatest});
    }
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

}  // namespace certinav
