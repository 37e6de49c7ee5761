#include "initialisation/first_guess.h"

#include <Eigen/Geometry>
#include <cmath>

#include "geometry/rotation.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kAttitudeWindow = 12;  // s

constexpr double kTiltDrift = 1e-4;     // rad^2/s, of the gyro's chain after the bias search
constexpr double kHeadingDrift = 2e-4;  // rad^2/s

/// Smooths a direction that wanders. Evidence is a vector whose length is its information, so a
/// stretch with none is bridged from both sides by the shorter way round.
std::vector<Vector3d> smoothed_directions(const std::vector<Vector3d>& evidence,
                                          std::span<const Edge> edges, double drift) {
  const auto faded = [&](const Vector3d& belief, std::size_t edge) -> Vector3d {
    const Preintegration& imu = edges[edge].imu;
    return belief / (1 + belief.norm() * (drift * imu.duration + imu.covariance(0, 0)));
  };
  std::vector<Vector3d> out = evidence;
  for (std::size_t k = 0; k < edges.size(); ++k) out[k + 1] += faded(out[k], k);
  Vector3d later = Vector3d::Zero();
  for (std::size_t k = edges.size(); k-- > 0;) {
    later = faded(later + evidence[k + 1], k);
    out[k] += later;
  }
  return out;
}

/// The least turn that takes the direction of `from` to that of `to`.
Matrix3d turn_between(const Vector3d& from, const Vector3d& to) {
  const Vector3d normal = from.cross(to);
  const double angle = std::atan2(normal.norm(), from.dot(to));
  if (angle == 0) return Matrix3d::Identity();
  return exp_map(angle * (normal.isZero(0) ? to.unitOrthogonal() : normal.normalized()));
}

/// The gyro's attitudes, from the identity.
std::vector<Matrix3d> gyro_chain(std::span<const Edge> edges, const std::vector<Bias>& biases) {
  std::vector<Matrix3d> chain = {Matrix3d::Identity()};
  for (std::size_t k = 0; k < edges.size(); ++k) {
    const Preintegration& imu = edges[k].imu;
    const Vector3d change =
        imu.bias_jacobian.topRows<3>().lazyProduct(biases[k] - imu.nominal_bias);
    chain.emplace_back(chain.back() * imu.rotation * cayley(change));
  }
  return chain;
}

/// A window's attitude at its middle.
struct Sighting {
  std::size_t keyframe;
  Alignment fit;
  Matrix3d attitude;
};

}  // namespace

std::vector<Matrix3d> guess_attitudes(const Stretch& stretch, const std::vector<Bias>& biases) {
  const std::span<const Edge> edges = stretch.edges;
  const auto up = [&](std::size_t k) {
    return Vector3d(-edges[std::min(k, edges.size() - 1)].earth.velocity.normalized());
  };
  std::vector<Matrix3d> chain = gyro_chain(edges, biases);
  std::vector<Sighting> sightings;
  std::vector<Vector3d> evidence(chain.size(), Vector3d::Zero());
  for (const Alignment& fit : align_windows(stretch, kAttitudeWindow, true, biases)) {
    const std::size_t k = fit.window.middle();
    const Matrix3d from_chain = fit.rotation * chain[fit.window.first].transpose();
    sightings.push_back({k, fit, from_chain * chain[k]});
    evidence[k] += fit.tilt_information * (from_chain.transpose() * up(k));
  }
  // Too few fixes for any window still leave the accelerometer's sense of up.
  for (std::size_t k = 0; k < edges.size(); ++k) {
    evidence[k] += 1e-3 * (chain[k] * edges[k].imu.velocity);
  }
  const std::vector<Vector3d> ups = smoothed_directions(evidence, edges, kTiltDrift);
  Matrix3d level = Matrix3d::Identity();
  for (std::size_t k = 0; k < chain.size(); ++k) {
    level = turn_between(level * ups[k], up(k)) * level;
    chain[k] = level * chain[k];
  }

  evidence.assign(chain.size(), Vector3d::Zero());
  for (const auto& [k, fit, attitude] : sightings) {
    const Matrix3d turn = attitude * chain[k].transpose();
    const double angle = std::atan2(vee_skew(turn).dot(up(k)), (turn.trace() - 1) / 2);
    // Noise alone gives a few units of information, which must not add up over a long rest.
    const double strength = fit.heading_information;
    evidence[k] += std::pow(strength, 3) / (strength * strength + 25) *
                   Vector3d(std::cos(angle), std::sin(angle), 0);
  }
  for (std::size_t k = 0; k < chain.size(); ++k) {
    const std::optional<Bearing>& bearing = stretch.anchors[k].bearing;
    if (!bearing) continue;
    const Vector3d from = chain[k] * bearing->in_imu_axes;
    evidence[k] += bearing->information *
                   Vector3d(from.dot(bearing->local), from.cross(bearing->local).dot(up(k)), 0);
  }
  const std::vector<Vector3d> headings = smoothed_directions(evidence, edges, kHeadingDrift);
  for (std::size_t k = 0; k < chain.size(); ++k) {
    const Matrix3d turned =
        exp_map(std::atan2(headings[k].y(), headings[k].x()) * up(k)) * chain[k];
    chain[k] = Eigen::Quaterniond(turned).normalized().toRotationMatrix();
  }
  return chain;
}

State state_on_fixes(const Logs& logs, const Layout& layout) {
  const std::vector<Fix>& fixes = logs.fixes();
  State state{{}, std::vector(layout.blocks.back() + 1, logs.options.bias.mean)};
  auto sound = std::ranges::find(fixes.begin(), fixes.end() - 1, Flaw::kNone, &Fix::flaw);
  auto next = sound;
  for (const double time : layout.times) {
    for (; next != fixes.end() && next->time <= time; ++next) {
      if (next->flaw == Flaw::kNone) sound = next;
    }
    state.keyframes.push_back({.position = sound->position.value});
  }
  return state;
}

State with_attitudes(State state, const Layout& layout, const std::vector<Matrix3d>& attitudes,
                     const std::vector<Bias>& biases) {
  for (std::size_t k = 0; k < attitudes.size(); ++k) state.keyframes[k].rotation = attitudes[k];
  for (std::size_t k = 0; k < biases.size(); ++k) state.biases[layout.blocks[k]] = biases[k];
  return state;
}

State first_guess(const Model& model, const Solution& posed) {
  const Problem& problem = posed.problem;
  const int threads = model.logs.options.threads;
  const std::vector<Anchor> anchors = anchors_of(model);
  const Stretch stretch{problem.edges, anchors, threads};
  const auto state_for = [&](const std::vector<Bias>& biases) {
    State state =
        with_attitudes(posed.state, posed.layout(), guess_attitudes(stretch, biases), biases);
    fit_linear(problem, state, threads);
    return state;
  };
  const BiasOptions& prior = model.logs.options.bias;
  const FoundBiases found = search_biases(stretch, prior, true);
  State state = state_for(found.biases);
  // A default run goes on to search the whole prior.
  if (found.sure || !model.logs.options.plain) return state;

  // A wrong bias about the vertical winds the heading by whole turns, which no descent undoes.
  const DescentOptions brief = descent_options(model.logs, {12, 1e-4});
  double best = descend(problem, state, brief);
  for (const double vertical : {0.0, 0.05, -0.05, 0.12, -0.12}) {
    State other = state_for(search_biases(stretch, prior, true, vertical).biases);
    const double value = descend(problem, other, brief);
    const bool agree = std::abs(value - best) < 2 + 1e-3 * best;
    if (value < best) {
      best = value;
      state = std::move(other);
    }
    if (agree) break;
  }
  return state;
}

}  // namespace certinav
