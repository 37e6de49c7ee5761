// An edge's readings, and the Kalman filter that makes their errors independent.
//
// On one row of a series, with y the prediction less the reading, a slow error s and a white one w,
//
//     y_k + s_k + w_k = 0        s_k = decay_k s_(k-1) + n_k        var w = white, var n =
//     diffusion.
//
// Only the slow errors at the keyframes are states. The filter starts from that of the first one,
// and its estimate stays affine in the edge's variables, so each innovation is a row. The second
// keyframe's state is a last reading, with no white error. That eliminates the others exactly.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <vector>

#include "model/model.h"

namespace certinav {

struct FilterStep {
  const Moment* moment = nullptr;  ///< none for a keyframe's slow state
  std::size_t record = 0;
  int grade = 0;
  SlowStep slow = {};
  double white = 0;
  double fitted_white = 0;  ///< the part of `white` that its grade's figure gives
  double bridge = 0;        ///< what a unit of `acceleration_variance` adds to `white`
  double precision = 0;     ///< of the innovation; zero for a reading that is not used
  double gain = 0;
  double variance = 0;  ///< of the filter's estimate after this step

  double decay() const { return slow.decay[0]; }
  double diffusion() const { return slow.diffusion[0]; }
};

/// The rows from `begin` up to `end`, which are one row of each reading of a series. With a slow
/// error, the first and the last of them are the keyframes' states.
struct Channel {
  int series;
  int row;
  int begin;
  int end;
  bool slow;
};

struct EdgeRows {
  /// Not whitened. A long edge has columns for the modes of its bridge after the usual ones.
  LinearTerms rows;
  std::vector<FilterStep> steps;  ///< one a row
  std::vector<Channel> channels;
  int mode_columns = 0;
};

EdgeRows edge_rows(const Model& model, std::size_t edge);

/// A reading as its sensor wants it.
Observation observation_of(const Model& model, std::size_t edge, int series, std::size_t record,
                           const Moment& moment);

/// Turns a channel's `rows`, or any linear image of them, into the innovations. Each row of
/// `estimates`, if it is given, gets the filter's estimate after that step.
void to_innovations(const EdgeRows& edge, const Channel& channel, LinearTerms& rows,
                    LinearTerms* estimates = nullptr);

/// Turns all the `rows` into independent residuals of unit variance. Those not used become zero.
void whiten(const EdgeRows& edge, LinearTerms& rows);

}  // namespace certinav
