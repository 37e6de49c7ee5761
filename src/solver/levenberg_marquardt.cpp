#include "solver/levenberg_marquardt.h"

#include <algorithm>

namespace certinav {

double levenberg_marquardt(Stepper& stepper, double cost, const DescentOptions& options) {
  constexpr double kLeastDamping = 1e-9;
  constexpr double kMostDamping = 1e16;
  constexpr double kRounding = 1e-10;  // of a cost, as a share of it
  double damping = 1e-6;
  bool newton = false;
  for (int iteration = 0; iteration < options.iterations && damping < kMostDamping; ++iteration) {
    if (options.heartbeat) options.heartbeat();
    std::optional<Stepper::Trial> trial = stepper.step(damping, newton);
    if (!trial) {
      damping = std::max(10 * damping, 1e-3);
      continue;
    }
    const double scale = std::max(1.0, cost);
    // So near the minimum, rounding hides the gain, but the step still shrinks the gradient.
    const bool hidden =
        trial->promised < kRounding * scale && trial->cost < cost + kRounding * scale;
    if (!(trial->cost < cost) && !hidden) trial->cost = stepper.rescue(trial->cost);
    if (!(trial->cost < cost) && !hidden) {
      damping = std::max(10 * damping, 1e-2);
      continue;
    }
    stepper.accept();
    const double gained = cost - trial->cost;
    cost = trial->cost;
    if (trial->promised < options.tolerance * scale || gained <= 0) break;
    damping = gained > 0.25 * trial->promised ? std::max(damping / 8, kLeastDamping) : 3 * damping;
    newton = gained < 1e-2 * scale;
  }
  return cost;
}

}  // namespace certinav
