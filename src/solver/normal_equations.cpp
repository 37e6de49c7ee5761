#include "solver/normal_equations.h"

#include <array>
#include <cmath>
#include <type_traits>

#include "geometry/rotation.h"
#include "geometry/small_products.h"
#include "geometry/whitening.h"
#include "parallel.h"

namespace certinav {
namespace {

using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// The rows of the inverse Hessian for a pivot's variables: first against those variables, and
/// then against the front, whose own block is given.
template <typename Pivot, typename Front>
auto covariance_rows(const Pivot& pivot, const Front& front) {
  constexpr int kOwn = decltype(pivot.whitener)::RowsAtCompileTime;
  constexpr int kRows = Front::RowsAtCompileTime;
  using Coupling = decltype(pivot.coupling);
  using Own = decltype(pivot.whitener);
  Coupling gain = Coupling::Zero(), cross = Coupling::Zero();
  for (int c = 0; c < kOwn; ++c) {
    add_columns<kRows>(
        &pivot.coupling(0, c), kOwn - c, [&](int k) { return -pivot.whitener(c + k, c); },
        &gain(0, c));
  }
  for (int c = 0; c < kOwn; ++c) {
    add_columns<kRows>(
        front.data(), kRows, [&](int k) { return gain(k, c); }, &cross(0, c));
  }
  const Own whitener_rows = pivot.whitener.transpose();
  const Eigen::Matrix<double, kOwn, kRows> gain_rows = gain.transpose();
  Own own = Own::Zero();
  for (int c = 0; c < kOwn; ++c) {
    add_columns<kOwn>(
        whitener_rows.data(), kOwn, [&](int k) { return pivot.whitener(k, c); }, &own(0, c));
    add_columns<kOwn>(
        gain_rows.data(), kRows, [&](int k) { return cross(k, c); }, &own(0, c));
  }
  Eigen::Matrix<double, kOwn, kOwn + kRows> out;
  out << 0.5 * (own + own.transpose()), cross.transpose();
  return out;
}

}  // namespace

NormalEquations::NormalEquations(const Problem& problem, int threads)
    : problem_(problem),
      threads_(threads),
      keyframes_(problem.edges.size()),
      biases_(problem.walk_weights.size()) {}

std::size_t NormalEquations::length_of(std::size_t half) const {
  return half == 0 ? middle() : keyframes_.size() - middle();
}

NormalEquations::Link NormalEquations::link_at(std::size_t half, std::size_t index) const {
  using tangent::kFirst, tangent::kSecond;
  const auto block_of = [&](std::size_t k) -> std::size_t { return problem_.edges[k].bias_block; };
  const std::size_t k = half == 0 ? index : keyframes_.size() - 1 - index;
  if (half == 0) return {k, k, k + 1, kFirst, kSecond, block_of(k), block_of(k + 1)};
  return {k, k + 1, k, kSecond, kFirst, block_of(k), block_of(k == middle() ? k : k - 1)};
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

void NormalEquations::set_middle(const FrontVector& part, Eigen::VectorXd& vector) const {
  vector.segment<9>(9 * middle()) = part.head<9>();
  vector.segment<6>(bias_offset(middle_block())) = part.tail<6>();
}

EdgeVector NormalEquations::gather(const Eigen::VectorXd& vector, std::size_t edge) const {
  EdgeVector out;
  out << vector.segment<18>(9 * edge),
      vector.segment<6>(bias_offset(problem_.edges[edge].bias_block));
  return out;
}

void NormalEquations::scatter(const EdgeVector& part, std::size_t edge,
                              Eigen::VectorXd& vector) const {
  vector.segment<18>(9 * edge) += part.head<18>();
  vector.segment<6>(bias_offset(problem_.edges[edge].bias_block)) += part.tail<6>();
}

template <int N>
void NormalEquations::Front::eliminate(const Eigen::Matrix<double, N, N>& block,
                                       const Eigen::Matrix<double, kFront, N>& coupling,
                                       Pivot<N>& pivot) {
  pivot.whitener = whitening(block);
  pivot.coupling.setZero();
  for (int c = 0; c < N; ++c) {
    add_columns<kFront>(
        coupling.data(), c + 1, [&](int k) { return pivot.whitener(c, k); }, &pivot.coupling(0, c));
  }
  for (int c = 0; c < kFront; ++c) {
    add_columns<kFront>(
        pivot.coupling.data(), N, [&](int k) { return -pivot.coupling(c, k); }, &hessian(0, c));
  }
  log_determinant -= 2 * std::log(pivot.whitener.diagonal().prod());
}

CERTINAV_WIDE_KERNEL void NormalEquations::cross_edge(const Link& link, const EdgeSystem& system,
                                                      const Vector9d& damping, Front& front) {
  using tangent::kBias;
  const int outer = link.outer_offset, inner = link.inner_offset;
  gradient_.segment<9>(9 * link.outer) =
      front.gradient.head<9>() + system.gradient.segment<9>(outer);
  front.gradient.head<9>() = system.gradient.segment<9>(inner);
  front.gradient.tail<6>() += system.gradient.tail<6>();

  const EdgeMatrix& added = system.hessian;
  FrontMatrix& hessian = front.hessian;
  Eigen::Matrix<double, 9, 9> own = hessian.topLeftCorner<9, 9>() + added.block<9, 9>(outer, outer);
  own.diagonal() += damping;
  Eigen::Matrix<double, kFront, 9> coupling;
  coupling << added.block<9, 9>(inner, outer),
      hessian.bottomLeftCorner<6, 9>() + added.block<6, 9>(kBias, outer);
  hessian.topRows<9>() << added.block<9, 9>(inner, inner), added.block<9, 6>(inner, kBias);
  hessian.bottomLeftCorner<6, 9>() = added.block<6, 9>(kBias, inner);
  hessian.bottomRightCorner<6, 6>() += added.bottomRightCorner<6, 6>();
  front.eliminate<9>(own, coupling, keyframes_[link.edge]);
}

CERTINAV_WIDE_KERNEL void NormalEquations::cross_walk(const Link& link, const State& state,
                                                      double damping, Front& front) {
  const Bias precision = problem_.walk_weights[link.walk()].cwiseAbs2();
  const Bias pull =
      precision.cwiseProduct(state.biases[link.next_block] - state.biases[link.block]);
  gradient_.segment<6>(bias_offset(link.block)) = front.gradient.tail<6>() - pull;
  front.gradient.tail<6>() = pull;

  FrontMatrix& hessian = front.hessian;
  const Matrix6d known = hessian.bottomRightCorner<6, 6>() + damping * Matrix6d::Identity();
  const Matrix6d walk = precision.asDiagonal();
  Eigen::Matrix<double, kFront, 6> coupling;
  coupling << hessian.topRightCorner<9, 6>(), -walk;
  hessian.rightCols<6>().setZero();
  hessian.bottomRows<6>().setZero();
  Pivot<6>& pivot = biases_[link.walk()];
  front.eliminate<6>(known + walk, coupling, pivot);
  // A slow walk is so stiff that W - W inv(K + W) W would cancel to nothing. W inv(K + W) K is
  // equal.
  const Matrix6d gain = -pivot.coupling.bottomRows<6>().lazyProduct(pivot.whitener);
  const Matrix6d carried = gain.lazyProduct(known);
  hessian.bottomRightCorner<6, 6>() = 0.5 * (carried + carried.transpose());
}

bool NormalEquations::factor(const State& state, const EdgeSource& source, const Damping& damping) {
  FrontVector added;
  added << Eigen::Vector3d::Constant(damping.rotation), Eigen::Vector3d::Constant(damping.velocity),
      Eigen::Vector3d::Constant(damping.position), Bias::Constant(damping.bias);
  gradient_.resize(bias_offset(biases_.size() + 1));
  const Bias prior = problem_.bias_weights.cwiseAbs2();
  std::array<Front, 2> fronts;
  fronts[0].hessian.diagonal().tail<6>() = prior;
  fronts[0].gradient.tail<6>() = prior.cwiseProduct(state.biases[0] - problem_.bias_mean);
  parallel_for(2, threads_, [&](std::size_t half) {
    Front front = fronts[half];
    for (std::size_t k = 0; k < length_of(half) && std::isfinite(front.log_determinant); ++k) {
      const Link link = link_at(half, k);
      cross_edge(link, source(link.edge), added.head<9>(), front);
      if (link.ends_block()) cross_walk(link, state, damping.bias, front);
    }
    fronts[half] = front;
  });
  set_middle(fronts[0].gradient + fronts[1].gradient, gradient_);
  FrontMatrix hessian = fronts[0].hessian + fronts[1].hessian;
  hessian.diagonal() += added;
  middle_whitener_ = whitening(hessian);
  log_determinant_ = fronts[0].log_determinant + fronts[1].log_determinant;
  for (int k = 0; k < kFront; ++k) log_determinant_ -= 2 * std::log(middle_whitener_(k, k));
  return std::isfinite(log_determinant_);
}

/// Returns what the half adds to the middle's part of the vector.
NormalEquations::FrontVector NormalEquations::sweep_in(std::size_t half,
                                                       Eigen::VectorXd& vector) const {
  FrontVector front = FrontVector::Zero();
  const auto eliminate = [&](const auto& pivot, auto own, auto carried) {
    own += carried;
    own = pivot.whitener.lazyProduct(own).eval();
    carried.setZero();
    front -= pivot.coupling.lazyProduct(own);
  };
  for (std::size_t k = 0; k < length_of(half); ++k) {
    const Link link = link_at(half, k);
    eliminate(keyframes_[link.edge], vector.segment<9>(9 * link.outer), front.head<9>());
    if (!link.ends_block()) continue;
    eliminate(biases_[link.walk()], vector.segment<6>(bias_offset(link.block)), front.tail<6>());
  }
  return front;
}

void NormalEquations::sweep_out(std::size_t half, Eigen::VectorXd& vector) const {
  const auto substitute = [&](const auto& pivot, auto own, const FrontVector& front) {
    own -= pivot.coupling.transpose().lazyProduct(front);
    own = pivot.whitener.transpose().lazyProduct(own).eval();
  };
  for (std::size_t k = length_of(half); k-- > 0;) {
    const Link link = link_at(half, k);
    if (link.ends_block()) {
      substitute(biases_[link.walk()], vector.segment<6>(bias_offset(link.block)),
                 front_of(vector, link.inner, link.next_block));
    }
    substitute(keyframes_[link.edge], vector.segment<9>(9 * link.outer),
               front_of(vector, link.inner, link.block));
  }
}

Eigen::VectorXd NormalEquations::solve(Eigen::VectorXd vector) const {
  std::array<FrontVector, 2> fronts;
  parallel_for(2, threads_, [&](std::size_t half) { fronts[half] = sweep_in(half, vector); });
  const FrontVector sum = front_of(vector, middle(), middle_block()) + fronts[0] + fronts[1];
  const FrontVector whitened = middle_whitener_.lazyProduct(sum);
  set_middle(middle_whitener_.transpose().lazyProduct(whitened), vector);
  parallel_for(2, threads_, [&](std::size_t half) { sweep_out(half, vector); });
  return vector;
}

/// Moves the front's covariance back to the link's own block. Returns the variances of that step.
CERTINAV_WIDE_KERNEL Bias NormalEquations::spread_over_walk(const Link& link,
                                                            FrontMatrix& front) const {
  const Eigen::Matrix<double, 6, 21> rows = covariance_rows(biases_[link.walk()], front);
  Bias variances = rows.leftCols<6>().diagonal() + front.diagonal().tail<6>() -
                   2 * rows.rightCols<6>().diagonal();
  front.bottomRows<6>() << rows.middleCols<9>(6), rows.leftCols<6>();
  front.topRightCorner<9, 6>() = rows.middleCols<9>(6).transpose();
  return variances;
}

/// Moves the front's covariance out to the link's outer keyframe, and gives that of its edge.
CERTINAV_WIDE_KERNEL void NormalEquations::spread_over_edge(const Link& link, FrontMatrix& front,
                                                            EdgeMatrix& covariance) const {
  const Eigen::Matrix<double, 9, 24> rows = covariance_rows(keyframes_[link.edge], front);
  const int outer = link.outer_offset, inner = link.inner_offset;
  const auto set = [&](int row, int column, const auto& block) {
    using Block = std::remove_cvref_t<decltype(block)>;
    constexpr int kRows = Block::RowsAtCompileTime, kColumns = Block::ColsAtCompileTime;
    covariance.block<kRows, kColumns>(row, column) = block;
    if (row != column) covariance.block<kColumns, kRows>(column, row) = block.transpose();
  };
  set(outer, outer, rows.leftCols<9>());
  set(outer, inner, rows.middleCols<9>(9));
  set(outer, tangent::kBias, rows.rightCols<6>());
  set(inner, inner, front.topLeftCorner<9, 9>());
  set(inner, tangent::kBias, front.topRightCorner<9, 6>());
  set(tangent::kBias, tangent::kBias, front.bottomRightCorner<6, 6>());
  front.topRows<9>() << rows.leftCols<9>(), rows.rightCols<6>();
  front.bottomLeftCorner<6, 9>() = rows.rightCols<6>().transpose();
}

std::vector<Bias> NormalEquations::visit_covariances(const EdgeVisitor& visitor) const {
  // The covariances come one after another, and are too large to keep for a whole log.
  constexpr std::size_t kBatch = 24;
  std::vector<Bias> step_variances(biases_.size());
  parallel_for(2, threads_, [&](std::size_t half) {
    FrontMatrix front = middle_whitener_.transpose().lazyProduct(middle_whitener_);
    std::vector<EdgeMatrix> batch(kBatch);
    for (std::size_t k = length_of(half); k-- > 0;) {
      const Link link = link_at(half, k);
      if (link.ends_block()) step_variances[link.walk()] = spread_over_walk(link, front);
      spread_over_edge(link, front, batch[k % kBatch]);
      if (k % kBatch != 0) continue;
      parallel_for(std::min(kBatch, length_of(half) - k), threads_, [&](std::size_t index) {
        visitor(link_at(half, k + index).edge, batch[index]);
      });
    }
  });
  return step_variances;
}

State NormalEquations::moved(const State& state, const Eigen::VectorXd& step) const {
  State out = state;
  parallel_batches(out.keyframes.size(), 512, threads_, [&](std::size_t k) {
    NavState& keyframe = out.keyframes[k];
    const Vector9d part = step.segment<9>(9 * k);
    keyframe.rotation = keyframe.rotation * exp_map(part.head<3>());
    keyframe.velocity += part.segment<3>(tangent::kVelocity);
    keyframe.position += part.segment<3>(tangent::kPosition);
  });
  for (std::size_t m = 0; m < out.biases.size(); ++m) {
    out.biases[m] += step.segment<6>(bias_offset(m));
  }
  return out;
}

}  // namespace certinav
