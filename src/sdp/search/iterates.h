// A primal-dual interior-point iteration for: find multipliers y with H + forms(y) = S > 0 in every
// clique. It takes Mehrotra's steps in the direction of Helmberg et al., Kojima et al. and
// Monteiro.
//
// The multipliers at the end of a full step, its aim, depend on X and S alone. So each clique can
// take steps of its own length, and a hard place does not hold up the rest of the chain. Each solve
// is for a change to the aim before, so that its rounding errors shrink with that change. A step
// may also be taken in a window of the chain alone, while the rest keeps its aim.
#pragma once

#include <span>
#include <vector>

#include "sdp/search/newton_system.h"
#include "sdp/stretch.h"

namespace certinav::sdp {

template <typename T>
class Iterates {
 public:
  Iterates(std::span<const ScaledClique<T>> cliques, int threads);

  /// Finds the window's next aim. False when rounding errors leave none, or a clique's steps keep
  /// stalling.
  [[nodiscard]] bool step(Stretch window);

  /// The last aim's multipliers of the clique's identities, as `Multipliers` has them.
  const Vector& aim(std::size_t k) const { return all_points_[k].aim; }

 private:
  struct Point {
    Panel<T> X, S;
    Panel<T> Z;       ///< inv(S)
    Panel<T> target;  ///< X after a full step is the symmetric part of target - X dS Z
    Vector aim;
    int stalls = 0;
    bool started = false;
  };
  struct Change {
    Panel<T> of_X, of_S;
  };

  // These count the cliques from the window's start.
  bool linearize(std::size_t k);
  bool predict(std::size_t k);
  bool add_to_aim(std::size_t k);
  /// The changes that would reach the aim, with or without the corrector's target.
  Change full_step(std::size_t k, bool targeted, Arena& arena) const;

  std::span<const ScaledClique<T>> all_cliques_, cliques_;  ///< the chain's, and the window's
  NewtonSystem<T> system_;
  Arena arena_;
  std::vector<Point> all_points_;
  std::span<Point> points_;
};

}  // namespace certinav::sdp
