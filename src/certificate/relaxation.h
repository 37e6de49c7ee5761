// The smoothing problem as a chain of cliques, one an edge, centred on a trajectory.
#pragma once

#include <span>
#include <vector>

#include "certificate/proof.h"
#include "factors/lifting.h"
#include "factors/problem.h"
#include "sdp/chain.h"

namespace certinav {

/// An edge's clique, and what its coordinates mean.
struct RelaxedEdge {
  sdp::Clique clique;
  qcqp::Affine variables;  ///< a row for each column of `Edge::linear`
  qcqp::Affine lifts;      ///< as `Lifting::lifts`
};

/// A clique inherits s and the deviations of its first keyframe, its bias and its slow states. Its
/// own coordinates are those of its body velocities, if it has any; the slacks of a `Confinement`;
/// the lifting's; where the next edge has another bias block, the whitened step to it; and the
/// steps of the slow states. The problem and the centre must outlive this.
class Relaxation {
 public:
  Relaxation(const Problem& problem, const State& centre, const RelaxationOptions& options);

  RelaxedEdge edge(std::size_t k) const;

  sdp::Chain chain() const;

  /// Moves the keyframes and biases of the edges from `first` on to the means of their cliques'
  /// coordinates, with each rotation projected by SVD.
  void round(std::size_t first, std::span<const sdp::Vector> means, State& state) const;

 private:
  /// The rows of a bias's deviation, from its coordinates at `first`.
  qcqp::Affine bias_coordinates(int first, const Bias& scale, Eigen::Index width) const;

  void soften(std::size_t k, int first_residual, const qcqp::Affine& bias,
              sdp::Clique& clique) const;

  const Problem& problem_;
  const Softening* softening_;
  const State& centre_;
  WedgeConstraints constraints_;
  int free_biases_;      ///< how many of a bias's entries, counted from its end, are not held
  bool lifts_velocity_;  ///< some edge has a body velocity
  Scales scales_;
};

}  // namespace certinav
