#include "sensors/bias_remainder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/small_products.h"

namespace certinav {
namespace {

/// A vector that is bilinear in two others: entry [i][j] is its value for their i-th and j-th axes.
using Bilinear = std::array<std::array<Triple, 6>, 3>;

void add_to(Bilinear& sum, double weight, const Bilinear& term) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 6; ++j) sum[i][j] += weight * term[i][j];
  }
}

void write_terms(const Bilinear& vector, const Eigen::Matrix3d& axes, int first,
                 BiasRemainder& out) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 6; ++j) {
      const Eigen::Vector3d value =
          axes * (j < 3 ? 0.5 * (vector[i][j] + vector[j][i]) : vector[i][j]).vector();
      for (int row = 0; row < 3; ++row) out.terms(3 * (first + row) + i, j) = value[row];
    }
  }
}

}  // namespace

CERTINAV_WIDE_KERNEL BiasRemainder bias_remainder(const Integrator& at_start, double start,
                                                  double end, double fastest_rate) {
  // The midpoint rule's error falls with the square of both.
  constexpr double kFewestPieces = 50;
  constexpr double kLargestTurn = 0.03;  // rad
  const double duration = end - start;
  const int pieces = static_cast<int>(std::ceil(
      std::max({kFewestPieces, kFewestPieces * duration, fastest_rate * duration / kLargestTurn})));
  const double span = duration / pieces;
  Integrator integrator = at_start;
  BiasRemainder out;
  Bilinear turn = {}, velocity = {}, position = {};
  std::array<Triple, 3> swept = {};  // phi, for each axis of g
  Triple reached;
  for (int piece = 1; piece <= pieces; ++piece) {
    const double time = piece * span;
    integrator.advance_to(start + time);
    const Triad& now = integrator.swept_attitude();
    const std::array<Triple, 3> step = {now.x - swept[0], now.y - swept[1], now.z - swept[2]};
    const Triple gain = integrator.velocity() - reached;
    Bilinear added;
    for (int i = 0; i < 3; ++i) {
      const Triple middle = swept[i] + 0.5 * step[i];
      for (int j = 0; j < 3; ++j) {
        const Triple swirl = 0.5 * cross(middle, step[j]);
        added[i][j] = 0.5 * cross(middle, cross(swept[j] + 0.5 * step[j], gain)) +
                      cross(turn[i][j] + 0.5 * swirl, gain);
        added[i][3 + j] = 2 * swirl;
        turn[i][j] += swirl;
      }
    }
    add_to(velocity, 1, added);
    add_to(position, duration - time + span / 2, added);
    out.force_moments += std::sqrt(dot(gain, gain)) * time * time * time / 6 *
                         Eigen::Vector2d(1, duration - time + span);
    swept = {now.x, now.y, now.z};
    reached = integrator.velocity();
  }
  write_terms(turn, integrator.motion().rotation.transpose(), 0, out);
  write_terms(velocity, Eigen::Matrix3d::Identity(), 3, out);
  write_terms(position, Eigen::Matrix3d::Identity(), 6, out);
  return out;
}

}  // namespace certinav
