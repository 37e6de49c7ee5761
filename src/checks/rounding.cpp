#include "checks/rounding.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

/// The longest step, up to `longest`, of which every value is a multiple.
double common_step(std::vector<double> values, double longest) {
  constexpr double kOffGrid = 0.01;  // of a step; what printing the values may have added
  constexpr int kFewestValues = 3;   // fewer could lie on a grid by chance
  std::ranges::sort(values);
  if (std::unique(values.begin(), values.end()) - values.begin() < kFewestValues) return 0;
  double best = 0;
  for (const auto& [unit, base] : {std::pair{1.0, 10.0}, {1.0 / 60, 10.0}, {1.0, 2.0}}) {
    for (double step = unit; step > std::max(best, 1e-5 * longest); step /= base) {
      const auto on_grid = [&](double value) {
        return std::abs(std::remainder(value, step)) < kOffGrid * step;
      };
      if (step <= longest && std::ranges::all_of(values, on_grid)) best = step;
    }
  }
  return best;
}

}  // namespace

Eigen::Vector3d rounding_of(const GnssLog& gnss) {
  constexpr double kMetresADegree = 111'200;
  constexpr double kCoarsest = 20;  // m; four decimals of a degree
  const auto step_of = [&](int coordinate, double metres) {
    const auto value = [&](std::size_t k) { return gnss.fixes[k].position[coordinate]; };
    return metres * common_step(survey(gnss.fixes.size(), value), kCoarsest / metres);
  };
  if (!gnss.geodetic) return {step_of(0, 1), step_of(1, 1), step_of(2, 1)};
  const double ring = std::cos(kDegree * gnss.fixes[gnss.fixes.size() / 2].position.x());
  return {ring * step_of(1, kMetresADegree), step_of(0, kMetresADegree), step_of(2, 1)};
}

}  // namespace certinav
