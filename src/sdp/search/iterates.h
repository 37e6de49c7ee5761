// A primal-dual interior-point iteration for: find multipliers y with H + forms(y) = S > 0 in every
// clique. It takes Mehrotra's steps in the direction of Helmberg et al., Kojima et al. and
// Monteiro.
//
// The multipliers at the end of a full step, its aim, depend on X and S alone. So each clique can
// take steps of its own length, and a hard place does not hold up the rest of the chain. Each solve
// is for a change to the aim before, so that its rounding errors shrink with that change.
#pragma once

#include <span>
#include <vector>

#include "sdp/search/newton_system.h"

namespace certinav::sdp {

template <typename T>
class Iterates {
 public:
  Iterates(std::span<const ScaledClique<T>> cliques, int threads);

  /// Finds the next aim. False when rounding errors leave none, or a clique's steps keep stalling.
  [[nodiscard]] bool step();

  /// The last aim's multipliers of the clique's identities, as `Multipliers` has them.
  const Vector& aim(std::size_t k) const { return points_[k].aim; }

  /// Whether the last aim makes the whole Hessian positive definite, in this precision.
  bool aim_is_convex() const;

 private:
  struct Point {
    Panel<T> X, S;
    Panel<T> Z;       ///< inv(S)
    Panel<T> target;  ///< X after a full step is the symmetric part of target - X dS Z
    Vector aim;
    int stalls = 0;
  };
  struct Change {
    Panel<T> of_X, of_S;
  };

  bool linearize(std::size_t k, bool first);
  bool predict(std::size_t k);
  bool add_to_aim(std::size_t k);
  /// The changes that would reach the aim, with or without the corrector's target.
  Change full_step(std::size_t k, bool targeted, Arena& arena) const;

  std::span<const ScaledClique<T>> cliques_;
  NewtonSystem<T> system_;
  Arena arena_;
  std::vector<Point> points_;
  bool started_ = false;
};

}  // namespace certinav::sdp
