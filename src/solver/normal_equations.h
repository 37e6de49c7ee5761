#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "factors/linearization.h"
#include "solver/pivot.h"

namespace certinav {

/// What is added to the Hessian's diagonal at every keyframe and bias block.
struct Damping {
  double rotation = 0;
  double velocity = 0;
  double position = 0;
  double bias = 0;
};

/// The factored Hessian of a whole problem. Two sweeps, one from each end of the log to its middle,
/// eliminate each keyframe, and each bias block as it ends. So time and memory are linear in the
/// log, and two threads can take a half each. Sources and visitors are called on several threads.
///
/// A vector holds nine numbers and the slow states for each keyframe, and then six numbers for each
/// bias block.
class NormalEquations {
 public:
  using EdgeSource = std::function<EdgeSystem(std::size_t edge)>;
  using EdgeVisitor = std::function<void(std::size_t edge, const EdgeMatrix& covariance)>;

  explicit NormalEquations(const Problem& problem, int threads = 1);

  /// Factors the sum of the edges' systems, the bias prior and the bias walk. Returns false when
  /// it is not positive definite.
  bool factor(const State& state, const EdgeSource& source, const Damping& damping);

  double cost() const { return cost_; }
  /// Half the cost's gradient.
  const Eigen::VectorXd& gradient() const { return gradient_; }
  double log_determinant() const { return log_determinant_; }
  Eigen::VectorXd solve(Eigen::VectorXd vector) const;

  /// Shows each edge's block of the inverse Hessian, in no set order. Returns the variances of the
  /// steps between bias blocks.
  std::vector<Bias> visit_covariances(const EdgeVisitor& visitor) const;

  /// Where a keyframe's numbers start in a vector.
  Eigen::Index keyframe_offset(std::size_t keyframe) const {
    return static_cast<Eigen::Index>(keyframe) * keyframe_size_;
  }

  /// An edge's part of a vector.
  EdgeVector gather(const Eigen::VectorXd& vector, std::size_t edge) const;
  void scatter(const double* part, std::size_t edge, Eigen::VectorXd& vector) const;

  /// The state after a step.
  State moved(const State& state, const Eigen::VectorXd& step) const;

 private:
  /// What a sweep has gathered on the variables that it has reached: a keyframe and a bias block.
  struct Front {
    FrontMatrix hessian;  ///< its lower triangle alone counts
    FrontVector gradient;
    double log_determinant = 0;
    double cost = 0;
  };

  /// Where the numbers of a keyframe, and then those of the bias, lie in an edge's own system.
  using Places = std::array<int, kLargestFront>;

  /// An edge as a sweep meets it: from its outer keyframe to its inner one, and then on to the
  /// next bias block if that is another.
  struct Link {
    std::size_t edge;
    std::size_t outer, inner;
    const Places& outer_places;
    const Places& inner_places;
    std::size_t block, next_block;

    bool ends_block() const { return block != next_block; }
    std::size_t walk() const { return std::min(block, next_block); }
  };

  std::size_t middle() const { return problem_.edges.size() / 2; }
  std::size_t middle_block() const { return problem_.edges[middle()].bias_block; }
  std::size_t length_of(std::size_t half) const;
  Link link_at(std::size_t half, std::size_t index) const;

  void cross_edge(const Link& link, const EdgeSystem& system, const FrontVector& damping,
                  Front& front);
  void cross_walk(const Link& link, const State& state, double damping, Front& front);
  FrontVector sweep_in(std::size_t half, Eigen::VectorXd& vector) const;
  void sweep_out(std::size_t half, Eigen::VectorXd& vector) const;
  Bias spread_over_walk(const Link& link, FrontMatrix& front) const;
  void spread_over_edge(const Link& link, FrontMatrix& front, EdgeMatrix& covariance) const;

  Eigen::Index bias_offset(std::size_t block) const;
  FrontVector front_of(const Eigen::VectorXd& vector, std::size_t keyframe,
                       std::size_t block) const;
  void set_middle(const FrontVector& part, Eigen::VectorXd& vector) const;

  const Problem& problem_;
  int threads_;
  int keyframe_size_;
  int front_size_;
  std::array<Places, 2> places_{};  ///< of an edge's first keyframe, and of its second
  Pivots keyframes_;
  Pivots biases_;
  Pivots middle_;
  Eigen::VectorXd gradient_;
  double log_determinant_ = 0;
  double cost_ = 0;
};

}  // namespace certinav
