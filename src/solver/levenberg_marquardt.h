// The one descent, for any problem that can take a damped step.
#pragma once

#include <functional>
#include <optional>

namespace certinav {

struct DescentOptions {
  int iterations = 200;
  /// The descent ends when a step would lower the cost by less than this share of it.
  double tolerance = 1e-13;
  std::function<void()> heartbeat = {};  ///< called before each step; may throw
  int threads = 1;
};

/// A current point and a trial point of some problem.
class Stepper {
 public:
  virtual ~Stepper() = default;

  struct Trial {
    double cost;
    double promised;  ///< the fall in cost that the step's model expects
  };

  /// Makes a trial point, by Newton's step if `curvature` is set and the problem has one. Empty if
  /// the damped Hessian is not positive definite.
  virtual std::optional<Trial> step(double damping, bool curvature) = 0;

  /// May improve a trial point that is no better than the current one. Returns its cost.
  virtual double rescue(double cost) { return cost; }

  /// Makes the trial point the current one.
  virtual void accept() = 0;
};

/// Descends from a point of this cost to the nearest local minimum, with Newton's steps at the end.
/// Returns the cost there.
double levenberg_marquardt(Stepper& stepper, double cost, const DescentOptions& options);

}  // namespace certinav
