#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <functional>
#include <vector>

#include "factors/linearization.h"

namespace certinav {

/// What is added to the Hessian's diagonal at every keyframe and bias block.
struct Damping {
  double rotation = 0;
  double velocity = 0;
  double position = 0;
  double bias = 0;
};

/// The factored Hessian of a whole problem. One sweep along the log eliminates each keyframe, and
/// each bias block as it ends, so time and memory are linear in the log.
///
/// A vector holds nine numbers for each keyframe, and then six for each bias block.
class NormalEquations {
 public:
  using EdgeSource = std::function<EdgeSystem(std::size_t edge)>;
  using EdgeVisitor = std::function<void(std::size_t edge, const EdgeMatrix& covariance)>;

  explicit NormalEquations(const Problem& problem);

  /// Factors the sum of the edges' systems, the bias prior and the bias walk. Returns false when
  /// it is not positive definite.
  bool factor(const State& state, const EdgeSource& source, const Damping& damping);

  /// Half the cost's gradient.
  const Eigen::VectorXd& gradient() const { return gradient_; }
  double log_determinant() const { return log_determinant_; }
  Eigen::VectorXd solve(Eigen::VectorXd vector) const;

  /// Shows each edge's block of the inverse Hessian, from the last edge to the first. Returns the
  /// variances of the steps between bias blocks.
  std::vector<Bias> visit_covariances(const EdgeVisitor& visitor) const;

  /// An edge's part of a vector.
  EdgeVector gather(const Eigen::VectorXd& vector, std::size_t edge) const;
  void scatter(const EdgeVector& part, std::size_t edge, Eigen::VectorXd& vector) const;

  /// The state after a step.
  State moved(const State& state, const Eigen::VectorXd& step) const;

 private:
  static constexpr int kFront = 15;  ///< a keyframe and a bias block
  using FrontMatrix = Eigen::Matrix<double, kFront, kFront>;
  using FrontVector = Eigen::Matrix<double, kFront, 1>;

  /// N eliminated variables. With their block of the Hessian L L', and their coupling C to the
  /// front that remains, it holds inv(L) and C inv(L)'.
  template <int N>
  struct Pivot {
    Eigen::Matrix<double, N, N> whitener;
    Eigen::Matrix<double, kFront, N> coupling;
  };

  template <int N>
  bool eliminate(const Eigen::Matrix<double, N, N>& block,
                 const Eigen::Matrix<double, kFront, N>& coupling, Pivot<N>& pivot,
                 FrontMatrix& front);
  bool cross_walk(std::size_t block, const State& state, FrontMatrix& front);
  bool starts_block(std::size_t edge) const;
  Eigen::Index bias_offset(std::size_t block) const;
  FrontVector front_of(const Eigen::VectorXd& vector, std::size_t keyframe,
                       std::size_t block) const;
  void add_to_front(const FrontVector& part, std::size_t keyframe, std::size_t block,
                    Eigen::VectorXd& vector) const;

  const Problem& problem_;
  std::vector<Pivot<9>> keyframes_;
  std::vector<Pivot<6>> biases_;
  FrontMatrix last_whitener_;
  Eigen::VectorXd gradient_;
  double log_determinant_ = 0;
};

}  // namespace certinav
