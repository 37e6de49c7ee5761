#include "solver/normal_equations.h"

#include <cmath>
#include <utility>

#include "factors/cost.h"
#include "geometry/rotation.h"
#include "parallel.h"

namespace certinav {

NormalEquations::NormalEquations(const Problem& problem, int threads)
    : problem_(problem),
      threads_(threads),
      keyframe_size_(9 + problem.slow_states),
      front_size_(keyframe_size_ + 6),
      keyframes_(problem.edges.size(), keyframe_size_, front_size_),
      biases_(problem.walk_weights.size(), 6, front_size_),
      middle_(1, front_size_, 0) {
  for (const int side : {0, 1}) {
    for (int i = 0; i < front_size_; ++i) {
      places_[side][i] = i < 9                ? 9 * side + i
                         : i < keyframe_size_ ? tangent::kCount + side * problem.slow_states + i - 9
                                              : tangent::kBias + i - keyframe_size_;
    }
  }
}

std::size_t NormalEquations::length_of(std::size_t half) const {
  return half == 0 ? middle() : problem_.edges.size() - middle();
}

NormalEquations::Link NormalEquations::link_at(std::size_t half, std::size_t index) const {
  const auto block_of = [&](std::size_t k) -> std::size_t { return problem_.edges[k].bias_block; };
  const std::size_t k = half == 0 ? index : problem_.edges.size() - 1 - index;
  if (half == 0) return {k, k, k + 1, places_[0], places_[1], block_of(k), block_of(k + 1)};
  return {k, k + 1, k, places_[1], places_[0], block_of(k), block_of(k == middle() ? k : k - 1)};
}

Eigen::Index NormalEquations::bias_offset(std::size_t block) const {
  return keyframe_offset(problem_.edges.size() + 1) + static_cast<Eigen::Index>(6 * block);
}

FrontVector NormalEquations::front_of(const Eigen::VectorXd& vector, std::size_t keyframe,
                                      std::size_t block) const {
  FrontVector out = FrontVector::Zero();
  std::copy_n(&vector[keyframe_offset(keyframe)], keyframe_size_, out.data());
  std::copy_n(&vector[bias_offset(block)], 6, &out[keyframe_size_]);
  return out;
}

void NormalEquations::set_middle(const FrontVector& part, Eigen::VectorXd& vector) const {
  std::copy_n(part.data(), keyframe_size_, &vector[keyframe_offset(middle())]);
  std::copy_n(&part[keyframe_size_], 6, &vector[bias_offset(middle_block())]);
}

EdgeVector NormalEquations::gather(const Eigen::VectorXd& vector, std::size_t edge) const {
  EdgeVector out = EdgeVector::Zero(tangent_size(problem_.slow_states));
  for (const int side : {0, 1}) {
    for (int i = 0; i < keyframe_size_; ++i)
      out[places_[side][i]] = vector[keyframe_offset(edge + side) + i];
  }
  std::copy_n(&vector[bias_offset(problem_.edges[edge].bias_block)], 6, &out[tangent::kBias]);
  return out;
}

void NormalEquations::scatter(const double* part, std::size_t edge, Eigen::VectorXd& vector) const {
  for (const int side : {0, 1}) {
    for (int i = 0; i < keyframe_size_; ++i)
      vector[keyframe_offset(edge + side) + i] += part[places_[side][i]];
  }
  vector.segment<6>(bias_offset(problem_.edges[edge].bias_block)) +=
      Bias::Map(part + tangent::kBias);
}

void NormalEquations::cross_edge(const Link& link, const EdgeSystem& system,
                                 const FrontVector& damping, Front& front) {
  const Places& outer = link.outer_places;
  const Places& inner = link.inner_places;
  const int own = keyframe_size_;
  const int size = front_size_;
  for (int i = 0; i < own; ++i) {
    gradient_[keyframe_offset(link.outer) + i] = front.gradient[i] + system.gradient[outer[i]];
    front.gradient[i] = system.gradient[inner[i]];
  }
  front.gradient.segment<6>(own) += system.gradient.segment<6>(tangent::kBias);
  front.cost += system.cost;

  Pivots::Panel panel = keyframes_.blank_panel();
  const auto added = [&](int a, int b) { return system.hessian(std::max(a, b), std::min(a, b)); };
  for (int j = 0; j < own; ++j) {
    double* known = &front.hessian(0, j);
    double* column = &panel(0, j);
    double* coupling = column + in_fours(own);
    for (int i = j; i < own; ++i) column[i] = known[i] + system.hessian(outer[i], outer[j]);
    column[j] += damping[j];
    for (int i = 0; i < own; ++i) coupling[i] = added(inner[i], outer[j]);
    for (int i = own; i < size; ++i) coupling[i] = known[i] + added(inner[i], outer[j]);
    for (int i = j; i < size; ++i) known[i] = added(inner[i], inner[j]);
  }
  front.hessian.block<6, 6>(own, own) += system.hessian.block<6, 6>(tangent::kBias, tangent::kBias);
  front.log_determinant += keyframes_.eliminate(link.edge, panel, front.hessian);
}

void NormalEquations::cross_walk(const Link& link, const State& state, double damping,
                                 Front& front) {
  using Matrix6d = Eigen::Matrix<double, 6, 6>;
  const int bias = keyframe_size_;
  const Bias precision = problem_.walk_weights[link.walk()].cwiseAbs2();
  const Bias pull =
      precision.cwiseProduct(state.biases[link.next_block] - state.biases[link.block]);
  gradient_.segment<6>(bias_offset(link.block)) = front.gradient.segment<6>(bias) - pull;
  front.gradient.segment<6>(bias) = pull;

  FrontMatrix& hessian = front.hessian;
  Matrix6d known = hessian.block<6, 6>(bias, bias).selfadjointView<Eigen::Lower>();
  known.diagonal().array() += damping;
  Pivots::Panel panel = biases_.blank_panel();
  for (int j = 0; j < 6; ++j) {
    std::copy_n(&known(0, j), 6, &panel(0, j));
    panel(j, j) += precision[j];
    for (int i = 0; i < bias; ++i)
      panel(in_fours(6) + i, j) = std::exchange(hessian(bias + j, i), 0);
    panel(in_fours(6) + bias + j, j) = -precision[j];
  }
  front.log_determinant += biases_.eliminate(link.walk(), panel, hessian);
  // A slow walk is so stiff that W - W inv(K + W) W would cancel to nothing. W inv(K + W) K is
  // equal.
  Matrix6d gain;
  for (int j = 0; j < 6; ++j) {
    for (int i = 0; i < 6; ++i) gain(i, j) = -biases_.gain(link.walk(), bias + i, j);
  }
  const Matrix6d carried = gain.lazyProduct(known);
  hessian.block<6, 6>(bias, bias) = 0.5 * (carried + carried.transpose());
}

bool NormalEquations::factor(const State& state, const EdgeSource& source, const Damping& damping) {
  FrontVector added = FrontVector::Zero();
  added.head<3>().setConstant(damping.rotation);
  added.segment<3>(tangent::kVelocity).setConstant(damping.velocity);
  added.segment<3>(tangent::kPosition).setConstant(damping.position);
  added.segment<6>(keyframe_size_).setConstant(damping.bias);
  gradient_.resize(bias_offset(state.biases.size()));
  const Front empty{FrontMatrix::Zero(in_fours(front_size_), front_size_), FrontVector::Zero()};
  std::array<Front, 2> fronts = {empty, empty};
  for (int i = 0; i < 6; ++i) {
    const int at = keyframe_size_ + i;
    const double prior = problem_.bias_weights[i] * problem_.bias_weights[i];
    fronts[0].hessian(at, at) = prior;
    fronts[0].gradient[at] = prior * (state.biases[0][i] - problem_.bias_mean[i]);
  }
  parallel_for(2, threads_, [&](std::size_t half) {
    Front front = fronts[half];
    for (std::size_t k = 0; k < length_of(half) && std::isfinite(front.log_determinant); ++k) {
      const Link link = link_at(half, k);
      cross_edge(link, source(link.edge), added, front);
      if (link.ends_block()) cross_walk(link, state, damping.bias, front);
    }
    fronts[half] = front;
  });
  set_middle(fronts[0].gradient + fronts[1].gradient, gradient_);
  Pivots::Panel panel = middle_.blank_panel();
  for (int j = 0; j < front_size_; ++j) {
    for (int i = j; i < front_size_; ++i)
      panel(i, j) = fronts[0].hessian(i, j) + fronts[1].hessian(i, j);
    panel(j, j) += added[j];
  }
  FrontMatrix none;
  log_determinant_ =
      fronts[0].log_determinant + fronts[1].log_determinant + middle_.eliminate(0, panel, none);
  cost_ = fronts[0].cost + fronts[1].cost + bias_cost(problem_, state);
  return std::isfinite(log_determinant_);
}

/// Returns what the half adds to the middle's part of the vector.
FrontVector NormalEquations::sweep_in(std::size_t half, Eigen::VectorXd& vector) const {
  FrontVector front = FrontVector::Zero();
  const auto take_carried = [&](Eigen::Index offset, int first, int count) {
    for (int i = 0; i < count; ++i) vector[offset + i] += std::exchange(front[first + i], 0);
    return &vector[offset];
  };
  for (std::size_t k = 0; k < length_of(half); ++k) {
    const Link link = link_at(half, k);
    keyframes_.forward(link.edge, take_carried(keyframe_offset(link.outer), 0, keyframe_size_),
                       front);
    if (!link.ends_block()) continue;
    biases_.forward(link.walk(), take_carried(bias_offset(link.block), keyframe_size_, 6), front);
  }
  return front;
}

void NormalEquations::sweep_out(std::size_t half, Eigen::VectorXd& vector) const {
  for (std::size_t k = length_of(half); k-- > 0;) {
    const Link link = link_at(half, k);
    if (link.ends_block()) {
      biases_.backward(link.walk(), &vector[bias_offset(link.block)],
                       front_of(vector, link.inner, link.next_block));
    }
    keyframes_.backward(link.edge, &vector[keyframe_offset(link.outer)],
                        front_of(vector, link.inner, link.block));
  }
}

Eigen::VectorXd NormalEquations::solve(Eigen::VectorXd vector) const {
  std::array<FrontVector, 2> fronts;
  parallel_for(2, threads_, [&](std::size_t half) { fronts[half] = sweep_in(half, vector); });
  FrontVector sum = front_of(vector, middle(), middle_block()) + fronts[0] + fronts[1];
  middle_.forward(0, sum.data(), fronts[0]);
  middle_.backward(0, sum.data(), fronts[0]);
  set_middle(sum, vector);
  parallel_for(2, threads_, [&](std::size_t half) { sweep_out(half, vector); });
  return vector;
}

/// Moves the front's covariance back to the link's own block. Returns the variances of that step.
Bias NormalEquations::spread_over_walk(const Link& link, FrontMatrix& front) const {
  const int bias = keyframe_size_;
  Pivots::Covariances rows;
  biases_.spread(link.walk(), front, rows);
  Bias variances;
  for (int i = 0; i < 6; ++i) {
    variances[i] = rows.own(i, i) + front(bias + i, bias + i) - 2 * rows.cross(i, bias + i);
    for (int j = 0; j < bias; ++j) front(bias + i, j) = front(j, bias + i) = rows.cross(i, j);
    for (int j = 0; j < 6; ++j) front(bias + i, bias + j) = rows.own(i, j);
  }
  return variances;
}

/// Moves the front's covariance out to the link's outer keyframe, and gives that of its edge.
void NormalEquations::spread_over_edge(const Link& link, FrontMatrix& front,
                                       EdgeMatrix& covariance) const {
  const Places& outer = link.outer_places;
  const Places& inner = link.inner_places;
  const int own = keyframe_size_;
  const int size = front_size_;
  Pivots::Covariances rows;
  keyframes_.spread(link.edge, front, rows);
  for (int j = 0; j < size; ++j) {
    double* column = &covariance(0, inner[j]);
    for (int i = 0; i < size; ++i) column[inner[i]] = front(i, j);
    for (int i = 0; i < own; ++i)
      column[outer[i]] = covariance(inner[j], outer[i]) = rows.cross(i, j);
  }
  for (int j = 0; j < own; ++j) {
    for (int i = 0; i < own; ++i) front(i, j) = covariance(outer[i], outer[j]) = rows.own(i, j);
    for (int i = own; i < size; ++i) front(i, j) = front(j, i) = rows.cross(j, i);
  }
}

std::vector<Bias> NormalEquations::visit_covariances(const EdgeVisitor& visitor) const {
  // The covariances come one after another, and are too large to keep for a whole log.
  constexpr std::size_t kBatch = 16;
  const int size = tangent_size(problem_.slow_states);
  Pivots::Covariances centre;
  middle_.spread(0, FrontMatrix(), centre);
  std::vector<Bias> step_variances(problem_.walk_weights.size());
  parallel_for(2, threads_, [&](std::size_t half) {
    FrontMatrix front = centre.own;
    std::vector<EdgeMatrix> batch(kBatch, EdgeMatrix::Zero(size, size));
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
    const double* part = &step[keyframe_offset(k)];
    keyframe.rotation = keyframe.rotation * exp_map(Eigen::Vector3d::Map(part));
    keyframe.velocity += Eigen::Vector3d::Map(part + tangent::kVelocity);
    keyframe.position += Eigen::Vector3d::Map(part + tangent::kPosition);
    for (int i = 0; i < problem_.slow_states; ++i) out.slow(i, k) += part[9 + i];
  });
  for (std::size_t m = 0; m < out.biases.size(); ++m) {
    out.biases[m] += step.segment<6>(bias_offset(m));
  }
  return out;
}

}  // namespace certinav
