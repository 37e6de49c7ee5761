// Heavy tails, as a variance for each error that stands out.
//
// Three kinds of error compete to explain a residual: a reading's white error, a jump of its slow
// error, and a shock to the IMU. Each has a leave-one-out test. Past a threshold, an error's
// variance grows smoothly with its test, up to the value that the marginal likelihood prefers, and
// it shrinks again when the test does. A large error drags the trajectory and makes its neighbours
// look wrong, so in each round only the largest of a neighbourhood may start to grow.
#pragma once

#include <cstddef>

#include "tuning/residuals.h"

namespace certinav {

struct Screening {
  bool rough;       ///< the noise is not fitted yet, so only clear cases count
  bool may_shrink;  ///< false in the last rounds, which must settle
};

struct Reweighing {
  Weights weights;
  std::size_t changes = 0;  ///< that are large enough to call for another round
};

/// Whether the sensor changed its kind of solution in that time.
bool restarts_within(const Series& series, const Interval& span);

Reweighing reweigh(const Model& model, const ResidualTests& tests, const Screening& screening);

/// The weights with the series from `first` on so vague that they do not move the trajectory.
Weights with_unheeded(Weights weights, std::size_t first);

/// The `stated` weights, with every white error of those series inflated that stands out in
/// `tests`, which were made with the series unheeded. So none has dragged the trajectory, and all
/// can go at once.
Weights judged_at_once(const Model& model, const ResidualTests& tests, Weights stated,
                       std::size_t first);

/// The noise with each grade scaled up whose usual error is far above its sigma, if any is.
std::optional<Noise> raised_to_residuals(const Model& model, const ResidualTests& tests);

}  // namespace certinav
