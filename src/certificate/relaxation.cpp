#include "certificate/relaxation.h"

#include <utility>

namespace certinav {
namespace {

using qcqp::Affine;

/// The first inherited coordinates of each kind.
constexpr int kKeyframeCoordinates = 1;
constexpr int kBiasCoordinates = kKeyframeCoordinates + KeyframeDeviation::kSize;

int free_bias_count(RelaxationOptions::Hold hold) {
  if (hold == RelaxationOptions::Hold::kNothing) return 6;
  return hold == RelaxationOptions::Hold::kGyroBias ? 3 : 0;
}

}  // namespace

Relaxation::Relaxation(const Problem& problem, const State& centre,
                       const RelaxationOptions& options)
    : problem_(problem),
      centre_(centre),
      constraints_(options.constraints),
      free_biases_(free_bias_count(options.hold)) {}

Affine Relaxation::bias_coordinates(int first, const Bias& scale, Eigen::Index width) const {
  Affine out = Affine::Zero(6, width);
  out.bottomRows(free_biases_).middleCols(first, free_biases_).diagonal() =
      scale.tail(free_biases_);
  return out;
}

RelaxedEdge Relaxation::edge(std::size_t k) const {
  using qcqp::coordinates;
  using qcqp::stack;
  const Edge& edge = problem_.edges[k];
  const int block = edge.bias_block;
  const bool walks = k + 1 < problem_.edges.size() && problem_.edges[k + 1].bias_block != block;
  const int inherited = kBiasCoordinates + free_biases_;
  const int walk_coordinates = inherited + lifting_size(problem_.model);
  const int width = walk_coordinates + (walks ? free_biases_ : 0);

  const auto first = KeyframeDeviation::from_coordinates(kKeyframeCoordinates, width);
  const LiftingInput input{first.D, bias_coordinates(kBiasCoordinates, scales_.bias, width),
                           inherited, scales_};
  const EdgeCentre at(edge, edge_point(problem_, centre_, k));
  Lifting lifting = lift(problem_.model, at, input, constraints_);
  const KeyframeDeviation second = second_keyframe(edge, first, lifting);
  const Affine bias = qcqp::constant(centre_.biases[block], width) + input.bias;
  const Affine s = coordinates(0, 1, 1, width);

  RelaxedEdge out;
  out.variables = stack({s, keyframe_variables(centre_.keyframes[k], first),
                         keyframe_variables(centre_.keyframes[k + 1], second), bias});
  out.lifts = std::move(lifting.lifts);
  Affine residual = stack({lifting.residual, qcqp::transformed(edge.linear, out.variables)});
  if (k == 0) {
    residual = stack({residual, problem_.bias_weights.asDiagonal() *
                                    (bias - qcqp::constant(problem_.bias_mean, width))});
  }
  Affine next_bias = input.bias;
  if (walks) {
    const Bias& weights = problem_.walk_weights[block];
    const Affine step = bias_coordinates(walk_coordinates, weights.cwiseInverse(), width);
    const Bias centre_step = centre_.biases[block + 1] - centre_.biases[block];
    residual =
        stack({residual, weights.asDiagonal() * (qcqp::constant(centre_step, width) + step)});
    next_bias += step;
  }
  next_bias = scales_.bias.cwiseInverse().asDiagonal() * next_bias;

  sdp::Clique& clique = out.clique;
  clique.cost = sdp::product(residual, residual, sdp::Op::kTransposed);
  clique.atoms = std::move(lifting.atoms);
  clique.identities = std::move(lifting.identities);
  for (int i = kKeyframeCoordinates + column::kVelocity; i < kBiasCoordinates; ++i)
    clique.loose.push_back(i);
  clique.inherited = k == 0 ? 1 : inherited;
  clique.next = stack({s, second.coordinates(), next_bias.bottomRows(free_biases_)});
  return out;
}

sdp::Chain Relaxation::chain() const {
  return {problem_.edges.size(), [this](std::size_t k) { return edge(k).clique; }};
}

void Relaxation::round(std::size_t first, std::span<const sdp::Vector> means, State& state) const {
  constexpr int kSize = KeyframeDeviation::kSize;
  for (std::size_t i = 0; i < means.size(); ++i) {
    const std::size_t k = first + i;
    const sdp::Vector values = sdp::product(edge(k).variables, means[i]);
    state.keyframes[k] = nearest_keyframe(values.segment<kSize>(column::kFirst));
    state.keyframes[k + 1] = nearest_keyframe(values.segment<kSize>(column::kSecond));
    state.biases[problem_.edges[k].bias_block] = values.segment<6>(column::kBias);
  }
}

}  // namespace certinav
