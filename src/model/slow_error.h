// The prior on a series' slow errors s_k, of sigmas A_k. Its cost is
//
//     sum of (s_k - s_(k-1))^2 / spring_k   +   sum of anchor_k s_k^2.
//
// A link of correlation c has the spring A_k A_(k-1) (1 - c^2) / c, and adds (1 - c) / (1 + c) / (2
// A^2) to the anchor at each end. Where the sigma is constant, that is the first-order Gauss-Markov
// process. Where it changes, an estimate is still a weighted mean of the readings. A Gauss-Markov
// process that is scaled by the sigma would give some readings negative weights, and real errors,
// which grow in one direction as the satellites thin out, then push it outside all of them.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "model/decisions.h"

namespace certinav {

/// The figures that the prior depends on: the slow sigma at a fixed rate of diffusion, the root of
/// that rate, and the renewal.
constexpr int kSlowFigures = 3;

/// A number, and then its derivatives by the logarithms of those figures.
using Sloped = Eigen::Array<double, 1 + kSlowFigures, 1>;

/// The same prior as a recursion: s_k = decay s_(k-1) + noise of the variance `diffusion`.
struct SlowStep {
  Sloped decay = Sloped::Zero();
  Sloped diffusion = Sloped::Zero();
};

/// The steps to the readings from `first` up to `end`, for each of the series' rows in turn.
/// Where all rows have the same sigmas, those of the first serve for all.
std::vector<SlowStep> slow_steps(const Series& series, const SeriesNoise& noise,
                                 const std::vector<Inflation>& inflations, std::size_t first,
                                 std::size_t end);

inline Sloped product(const Sloped& a, const Sloped& b) {
  return {a[0] * b[0], a[0] * b[1] + b[0] * a[1], a[0] * b[2] + b[0] * a[2],
          a[0] * b[3] + b[0] * a[3]};
}

}  // namespace certinav
