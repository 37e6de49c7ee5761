#include "smoothing/normal_equations.h"

#include <cmath>

#include "geometry/rotation.h"
#include "geometry/whitening.h"

namespace certinav {
namespace {

using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// The rows of the inverse Hessian for a pivot's variables: first against those variables, and
/// then against the front, whose own block is given.
template <typename Pivot, typename Front>
auto covariance_rows(const Pivot& pivot, const Front& front) {
  constexpr int kOwn = decltype(pivot.whitener)::RowsAtCompileTime;
  const decltype(pivot.coupling) gain = -pivot.coupling.lazyProduct(pivot.whitener);
  const decltype(pivot.coupling) cross = front.lazyProduct(gain);
  Eigen::Matrix<double, kOwn, kOwn + Front::RowsAtCompileTime> out;
  const decltype(pivot.whitener) own =
      pivot.whitener.transpose().lazyProduct(pivot.whitener) + gain.transpose().lazyProduct(cross);
  out << 0.5 * (own + own.transpose()), cross.transpose();
  return out;
}

}  // namespace

NormalEquations::NormalEquations(const Problem& problem)
    : problem_(problem), keyframes_(problem.edges.size()), biases_(problem.walk_weights.size()) {}

bool NormalEquations::starts_block(std::size_t edge) const {
  return edge > 0 && problem_.edges[edge].bias_block != problem_.edges[edge - 1].bias_block;
}

Eigen::Index NormalEquations::bias_offset(std::size_t block) const {
  return static_cast<Eigen::Index>(9 * (keyframes_.size() + 1) + 6 * block);
}

NormalEquations::FrontVector NormalEquations::front_of(const Eigen::VectorXd& vector,
                                                       std::size_t keyframe,
                                                       std::size_t block) const {
  FrontVector out;
  out << vector.segment<9>(9 * keyframe), vector.segment<6>(bias_offset(block));
  return out;
}

void NormalEquations::add_to_front(const FrontVector& part, std::size_t keyframe, std::size_t block,
                                   Eigen::VectorXd& vector) const {
  vector.segment<9>(9 * keyframe) += part.head<9>();
  vector.segment<6>(bias_offset(block)) += part.tail<6>();
}

EdgeVector NormalEquations::gather(const Eigen::VectorXd& vector, std::size_t edge) const {
  EdgeVector out;
  out << vector.segment<9>(9 * edge), front_of(vector, edge + 1, problem_.edges[edge].bias_block);
  return out;
}

void NormalEquations::scatter(const EdgeVector& part, std::size_t edge,
                              Eigen::VectorXd& vector) const {
  vector.segment<9>(9 * edge) += part.head<9>();
  add_to_front(part.tail<kFront>(), edge + 1, problem_.edges[edge].bias_block, vector);
}

template <int N>
bool NormalEquations::eliminate(const Eigen::Matrix<double, N, N>& block,
                                const Eigen::Matrix<double, kFront, N>& coupling, Pivot<N>& pivot,
                                FrontMatrix& front) {
  pivot.whitener = whitening(block);
  for (int own = 0; own < N; ++own) {
    FrontVector column = FrontVector::Zero();
    for (int k = 0; k <= own; ++k) column += pivot.whitener(own, k) * coupling.col(k);
    pivot.coupling.col(own) = column;
    for (int k = 0; k < kFront; ++k) front.col(k) -= column[k] * column;
  }
  log_determinant_ -= 2 * std::log(pivot.whitener.diagonal().prod());
  return std::isfinite(log_determinant_);
}

bool NormalEquations::cross_walk(std::size_t block, const State& state, FrontMatrix& front) {
  const Bias precision = problem_.walk_weights[block].cwiseAbs2();
  const Bias pull = precision.cwiseProduct(state.biases[block + 1] - state.biases[block]);
  gradient_.segment<6>(bias_offset(block)) -= pull;
  gradient_.segment<6>(bias_offset(block + 1)) += pull;

  const Matrix6d known = front.bottomRightCorner<6, 6>();
  const Matrix6d walk = precision.asDiagonal();
  Eigen::Matrix<double, kFront, 6> coupling;
  coupling << front.topRightCorner<9, 6>(), -walk;
  front.rightCols<6>().setZero();
  front.bottomRows<6>().setZero();
  Pivot<6>& pivot = biases_[block];
  if (!eliminate<6>(known + walk, coupling, pivot, front)) return false;
  // A slow walk is so stiff that W - W inv(K + W) W would cancel to nothing. W inv(K + W) K is
  // equal.
  const Matrix6d gain = -pivot.coupling.bottomRows<6>().lazyProduct(pivot.whitener);
  const Matrix6d carried = gain.lazyProduct(known);
  front.bottomRightCorner<6, 6>() = 0.5 * (carried + carried.transpose());
  return true;
}

bool NormalEquations::factor(const State& state, const EdgeSource& source, const Damping& damping) {
  Vector9d keyframe_damping;
  keyframe_damping << Eigen::Vector3d::Constant(damping.rotation),
      Eigen::Vector3d::Constant(damping.velocity), Eigen::Vector3d::Constant(damping.position);
  const Bias prior = problem_.bias_weights.cwiseAbs2();
  log_determinant_ = 0;
  gradient_.setZero(bias_offset(biases_.size() + 1));
  gradient_.segment<6>(bias_offset(0)) = prior.cwiseProduct(state.biases[0] - problem_.bias_mean);
  FrontMatrix front = FrontMatrix::Zero();
  front.diagonal() << keyframe_damping, prior.array() + damping.bias;

  for (std::size_t edge = 0; edge < keyframes_.size(); ++edge) {
    if (starts_block(edge)) {
      if (!cross_walk(problem_.edges[edge - 1].bias_block, state, front)) return false;
      front.diagonal().tail<6>().array() += damping.bias;
    }
    EdgeSystem system = source(edge);
    scatter(system.gradient, edge, gradient_);
    EdgeMatrix& hessian = system.hessian;
    hessian.topLeftCorner<9, 9>() += front.topLeftCorner<9, 9>();
    hessian.bottomLeftCorner<6, 9>() += front.bottomLeftCorner<6, 9>();
    hessian.bottomRightCorner<6, 6>() += front.bottomRightCorner<6, 6>();
    front = hessian.bottomRightCorner<kFront, kFront>();
    front.diagonal().head<9>() += keyframe_damping;
    if (!eliminate<9>(hessian.topLeftCorner<9, 9>(), hessian.bottomLeftCorner<kFront, 9>(),
                      keyframes_[edge], front)) {
      return false;
    }
  }
  last_whitener_ = whitening(front);
  for (int k = 0; k < kFront; ++k) log_determinant_ -= 2 * std::log(last_whitener_(k, k));
  return std::isfinite(log_determinant_);
}

Eigen::VectorXd NormalEquations::solve(Eigen::VectorXd vector) const {
  const auto forward = [&](const auto& pivot, auto own, std::size_t keyframe, std::size_t block) {
    own = pivot.whitener.lazyProduct(own).eval();
    add_to_front(-pivot.coupling.lazyProduct(own), keyframe, block, vector);
  };
  const auto backward = [&](const auto& pivot, auto own, std::size_t keyframe, std::size_t block) {
    own -= pivot.coupling.transpose().lazyProduct(front_of(vector, keyframe, block));
    own = pivot.whitener.transpose().lazyProduct(own).eval();
  };
  const std::size_t count = keyframes_.size();
  for (std::size_t edge = 0; edge < count; ++edge) {
    const std::size_t block = problem_.edges[edge].bias_block;
    if (starts_block(edge)) {
      forward(biases_[block - 1], vector.segment<6>(bias_offset(block - 1)), edge, block);
    }
    forward(keyframes_[edge], vector.segment<9>(9 * edge), edge + 1, block);
  }
  const FrontVector last = front_of(vector, count, biases_.size());
  const FrontVector whitened = last_whitener_.lazyProduct(last);
  const FrontVector solved = last_whitener_.transpose().lazyProduct(whitened);
  vector.segment<9>(9 * count) = solved.head<9>();
  vector.tail<6>() = solved.tail<6>();
  for (std::size_t edge = count; edge-- > 0;) {
    const std::size_t block = problem_.edges[edge].bias_block;
    backward(keyframes_[edge], vector.segment<9>(9 * edge), edge + 1, block);
    if (starts_block(edge)) {
      backward(biases_[block - 1], vector.segment<6>(bias_offset(block - 1)), edge, block);
    }
  }
  return vector;
}

std::vector<Bias> NormalEquations::visit_covariances(const EdgeVisitor& visitor) const {
  std::vector<Bias> step_variances(biases_.size());
  FrontMatrix front = last_whitener_.transpose().lazyProduct(last_whitener_);
  for (std::size_t edge = keyframes_.size(); edge-- > 0;) {
    EdgeMatrix covariance;
    covariance.topRows<9>() = covariance_rows(keyframes_[edge], front);
    covariance.bottomRows<kFront>() << covariance.topRightCorner<9, kFront>().transpose(), front;
    visitor(edge, covariance);
    front.topRows<9>() << covariance.topLeftCorner<9, 9>(), covariance.topRightCorner<9, 6>();
    if (starts_block(edge)) {
      front.bottomLeftCorner<6, 9>() = covariance.bottomLeftCorner<6, 9>();
      const std::size_t block = problem_.edges[edge - 1].bias_block;
      const Eigen::Matrix<double, 6, 21> rows = covariance_rows(biases_[block], front);
      step_variances[block] = rows.leftCols<6>().diagonal() + front.diagonal().tail<6>() -
                              2 * rows.rightCols<6>().diagonal();
      front.bottomRightCorner<6, 6>() = rows.leftCols<6>();
      front.topRightCorner<9, 6>() = rows.middleCols<9>(6).transpose();
    }
    front.bottomLeftCorner<6, 9>() = front.topRightCorner<9, 6>().transpose();
  }
  return step_variances;
}

State NormalEquations::moved(const State& state, const Eigen::VectorXd& step) const {
  State out = state;
  for (std::size_t k = 0; k < out.keyframes.size(); ++k) {
    NavState& keyframe = out.keyframes[k];
    const Vector9d part = step.segment<9>(9 * k);
    keyframe.rotation = keyframe.rotation * exp_map(part.head<3>());
    keyframe.velocity += part.segment<3>(tangent::kVelocity);
    keyframe.position += part.segment<3>(tangent::kPosition);
  }
  for (std::size_t m = 0; m < out.biases.size(); ++m) {
    out.biases[m] += step.segment<6>(bias_offset(m));
  }
  return out;
}

}  // namespace certinav
