#include "simulation/random.h"

#include <cmath>

namespace certinav::simulation {

Random::Random(std::uint64_t seed, Stream stream) {
  std::seed_seq words{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U),
                      static_cast<std::uint32_t>(stream)};
  engine_.seed(words);
}

double Random::uniform(double low, double high) {
  return low + (high - low) * 0x1p-53 * static_cast<double>(engine_() >> 11U);
}

// Marsaglia's polar method.
double Random::normal() {
  while (true) {
    const double x = uniform(-1, 1);
    const double y = uniform(-1, 1);
    const double square = x * x + y * y;
    if (square > 0 && square < 1) return x * std::sqrt(-2 * std::log(square) / square);
  }
}

Eigen::Vector3d Random::normal_vector() {
  // A loop, because compilers evaluate a constructor's arguments in different orders.
  Eigen::Vector3d vector;
  for (double& component : vector) component = normal();
  return vector;
}

}  // namespace certinav::simulation
