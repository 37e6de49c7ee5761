#include "solver/descent.h"

#include <utility>

#include "factors/cost.h"
#include "solver/normal_equations.h"

namespace certinav {
namespace {

constexpr double kHeld = 1e30;  // on the Hessian's diagonal, this keeps a variable where it is

class ProblemStepper : public Stepper {
 public:
  ProblemStepper(const Problem& problem, State& state, const Held& held, int threads)
      : problem_(problem),
        state_(state),
        held_(held),
        threads_(threads),
        equations_(problem, threads) {}

  std::optional<Trial> step(double damping, bool curvature) override {
    // Only the rotations enter nonlinearly, so they take the damping; the rest get a trace of it.
    if (!factor(state_, damping, 1e-6 * damping, curvature)) return std::nullopt;
    const Eigen::VectorXd change = -equations_.solve(equations_.gradient());
    trial_ = equations_.moved(state_, change);
    return Trial{cost(problem_, trial_, threads_), -change.dot(equations_.gradient())};
  }

  /// A long turn along a weak heading bends away from the stiff IMU terms. This rejoins them.
  double rescue(double /*cost*/) override {
    fit_linear(trial_);
    return cost(problem_, trial_, threads_);
  }

  void accept() override { state_ = std::move(trial_); }

  void fit_linear(State& state) {
    // The floor is for a direction that nothing measures, such as height without any height fix.
    for (const double floor : {1e-9, 1e-5, 1e-1}) {
      if (!factor(state, kHeld, floor, false)) continue;
      state = equations_.moved(state, -equations_.solve(equations_.gradient()));
      return;
    }
  }

 private:
  void hold(std::size_t keyframe, int offset, EdgeMatrix& hessian) const {
    if (held_.keyframes.empty() || held_.keyframes[keyframe] == Held::kNothing) return;
    for (int i = 0; i < 9; ++i) {
      const bool velocity = i >= tangent::kVelocity && i < tangent::kPosition;
      if (!velocity || held_.keyframes[keyframe] == Held::kPoseAndVelocity)
        hessian(offset + i, offset + i) += kHeld;
    }
  }

  bool factor(const State& state, double on_rotations, double on_motion, bool curvature) {
    const auto source = [&](std::size_t k) {
      EdgeSystem system =
          linearize(problem_.model, problem_.edges[k], edge_point(problem_, state, k), curvature);
      hold(k, tangent::kFirst, system.hessian);
      hold(k + 1, tangent::kSecond, system.hessian);
      return system;
    };
    return equations_.factor(state, source,
                             {on_rotations, on_motion, on_motion, held_.biases ? kHeld : 0});
  }

  const Problem& problem_;
  State& state_;
  const Held& held_;
  int threads_;
  NormalEquations equations_;
  State trial_;
};

}  // namespace

double descend(const Problem& problem, State& state, const DescentOptions& options,
               const Held& held) {
  ProblemStepper stepper(problem, state, held, options.threads);
  return levenberg_marquardt(stepper, cost(problem, state, options.threads), options);
}

void fit_linear(const Problem& problem, State& state, int threads, const Held& held) {
  ProblemStepper(problem, state, held, threads).fit_linear(state);
}

}  // namespace certinav
