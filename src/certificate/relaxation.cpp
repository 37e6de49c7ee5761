#include "certificate/relaxation.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "factors/linear.h"
#include "sdp/merge.h"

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

/// The identities of an edge's lifting with those of its lifted vectors.
std::shared_ptr<const sdp::Identities> merged(const Lifting& lifting,
                                              std::span<const LiftedVector> lifted) {
  sdp::Merger merger(lifting.atoms, *lifting.identities);
  for (const LiftedVector& each : lifted) merger.add(each.atoms, *each.identities);
  sdp::Clique clique;
  merger.write_to(clique);
  return clique.identities;
}

/// The body model has only a few sets of them, and a search prepares each set only once.
std::shared_ptr<const sdp::Identities> merged_once(const Lifting& lifting,
                                                   std::span<const LiftedVector> lifted) {
  static std::mutex mutex;
  static std::map<std::pair<const sdp::Identities*, std::size_t>,
                  std::shared_ptr<const sdp::Identities>>
      known;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<const sdp::Identities>& out = known[{lifting.identities.get(), lifted.size()}];
  if (!out) out = merged(lifting, lifted);
  return out;
}

}  // namespace

Relaxation::Relaxation(const Problem& problem, const State& centre,
                       const RelaxationOptions& options)
    : problem_(problem),
      softening_(options.softening != nullptr && options.softening->reach.gyro_bias > 0
                     ? options.softening
                     : nullptr),
      centre_(centre),
      constraints_(options.constraints),
      free_biases_(free_bias_count(options.hold)),
      lifts_velocity_(std::ranges::any_of(problem.edges, [&](const Edge& edge) {
        return body_velocities(edge.linear.cols(), problem.slow_states) > 0;
      })) {}

Affine Relaxation::bias_coordinates(int first, const Bias& scale, Eigen::Index width) const {
  Affine out = Affine::Zero(6, width);
  out.bottomRows(free_biases_).middleCols(first, free_biases_).diagonal() =
      scale.tail(free_biases_);
  return out;
}

void Relaxation::soften(std::size_t k, int first_residual, const Affine& bias,
                        sdp::Clique& clique) const {
  constexpr int kResiduals = 15;
  clique.cost.diagonal().segment<kResiduals>(first_residual).array() -= softening_->share;
  const int size = kBiasCoordinates + free_biases_;
  Affine change = bias.leftCols(size);
  change.col(0) -= problem_.edges[k].imu.nominal_bias;
  clique.indefinite = -sdp::congruence(change, softening_form(*softening_, problem_, centre_, k),
                                       sdp::Op::kTransposed);
  clique.cost.topLeftCorner(size, size) += clique.indefinite;
}

RelaxedEdge Relaxation::edge(std::size_t k) const {
  using qcqp::coordinates;
  using qcqp::stack;
  const Edge& edge = problem_.edges[k];
  const EdgePoint point = edge_point(problem_, centre_, k);
  const int block = edge.bias_block;
  const int slow = problem_.slow_states;
  const bool walks = k + 1 < problem_.edges.size() && problem_.edges[k + 1].bias_block != block;
  const int velocities = body_velocities(edge.linear.cols(), slow);
  const int slow_coordinates = kBiasCoordinates + free_biases_;
  const int inherited = slow_coordinates + slow;
  const bool confined = softening_ != nullptr && softening_->confined;
  const int slack_coordinates = inherited + 3 * velocities;
  const int lifting_coordinates = slack_coordinates + (confined ? Confinement::kSlacks : 0);
  const int walk_coordinates = lifting_coordinates + lifting_size(problem_.model);
  const int width = walk_coordinates + (walks ? free_biases_ : 0) + slow;

  const auto first = KeyframeDeviation::from_coordinates(kKeyframeCoordinates, width);
  LiftingInput input{first.D, bias_coordinates(kBiasCoordinates, scales_.bias, width),
                     lifting_coordinates, scales_};
  if (confined) {
    input.confinement = {{softening_->reach.gyro_bias, softening_->reach.accel_bias},
                         kBiasCoordinates,
                         slack_coordinates};
  }
  Lifting lifting = lift(problem_.model, EdgeCentre(edge, point), input, constraints_);
  const KeyframeDeviation second = second_keyframe(edge, first, lifting);
  const Affine bias = qcqp::constant(point.bias, width) + input.bias;
  const Affine s = coordinates(0, 1, 1, width);

  // A slow state steps by about as much as the edge's rows allow.
  Affine slow_states = Affine::Zero(2 * slow, width);
  for (int i = 0; i < slow; ++i) {
    slow_states(i, slow_coordinates + i) = slow_states(slow + i, slow_coordinates + i) =
        Scales::kMotion;
    slow_states(slow + i, width - slow + i) =
        1 / (edge.linear.col(column::kCount + slow + i).norm() + 1e-3);
  }
  const Affine next_slow = slow_states.bottomRows(slow) / Scales::kMotion;
  slow_states.col(0) = Eigen::VectorXd::Map(point.slow.data(), 2 * slow);

  RelaxedEdge out;
  sdp::Clique& clique = out.clique;
  out.variables = stack({s, keyframe_variables(point.first, first),
                         keyframe_variables(point.second, second), bias, slow_states});
  out.lifts = std::move(lifting.lifts);
  clique.atoms = lifting.atoms;
  std::vector<LiftedVector> lifted;
  for (int index = 0; index < velocities; ++index) {
    const NavState& keyframe = index == 0 ? point.second : point.first;
    const KeyframeDeviation& deviation = index == 0 ? second : first;
    const LiftedVector& own = lifted.emplace_back(lift_into_body(
        keyframe.rotation, deviation.D,
        qcqp::constant(keyframe.velocity, width) + deviation.velocity, inherited + 3 * index));
    out.variables = stack({out.variables, own.body});
    clique.atoms = stack({clique.atoms, own.atoms.bottomRows(own.atoms.rows() - 1)});
  }
  clique.identities = lifted.empty()                      ? lifting.identities
                      : problem_.model == ImuModel::kBody ? merged_once(lifting, lifted)
                                                          : merged(lifting, lifted);
  Affine residual =
      stack({lifting.residual, qcqp::transformed(Affine(edge.linear), out.variables)});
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

  clique.cost = sdp::product(residual, residual, sdp::Op::kTransposed);
  if (softening_ != nullptr) soften(k, lifting_coordinates, bias, clique);
  const int first_decoupled =
      kKeyframeCoordinates + (lifts_velocity_ ? column::kPosition : column::kVelocity);
  for (int i = first_decoupled; i < inherited; ++i) {
    if (i < kBiasCoordinates || i >= slow_coordinates) clique.decoupled.push_back(i);
  }
  clique.inherited = k == 0 ? 1 : inherited;
  clique.next = stack({s, second.coordinates(), next_bias.bottomRows(free_biases_), next_slow});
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
    std::copy_n(values.data() + column::kCount, 2 * problem_.slow_states,
                state.slow.data() + k * problem_.slow_states);
  }
}

}  // namespace certinav
