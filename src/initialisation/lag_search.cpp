#include "initialisation/lag_search.h"

#include <algorithm>
#include <cmath>

#include "initialisation/alignment.h"
#include "parallel.h"

namespace certinav {
namespace {

constexpr double kLagStep = 0.2;  // s
constexpr int kLagSteps = 10;     // on each side of zero

/// The edges, at most two minutes of them, over which the readings change most at a fix.
Window liveliest_edges(const Model& model, const std::vector<Anchor>& anchors) {
  constexpr std::size_t kLength = 120;
  // The outer edges would run off the IMU log at the largest offsets.
  const std::size_t margin = model.edges() >= 20 ? 2 : 0;
  const std::size_t end = model.edges() - margin;
  std::vector<double> sums(end + 1, 0);
  for (std::size_t k = 1; k < end; ++k) {
    const Reading change =
        model.increments.edges[k].activity.mean - model.increments.edges[k - 1].activity.mean;
    const double size = std::min(change.tail<3>().norm() + 5 * change.head<3>().norm(), 3.0);
    sums[k + 1] = sums[k] + (anchors[k].position_weight > 0 ? size : 0);
  }
  Window best{margin, std::min(margin + kLength, end)};
  for (std::size_t first = margin; first + kLength <= end; ++first) {
    if (sums[first + kLength] - sums[first] > sums[best.last] - sums[best.first])
      best = {first, first + kLength};
  }
  return best;
}

double misalignment_at(const Model& model, const Window& part, std::vector<Edge> edges,
                       const std::vector<Anchor>& anchors, double offset) {
  constexpr double kWindow = 6;  // s
  parallel_batches(edges.size(), 4, model.logs.options.threads, [&](std::size_t index) {
    const std::size_t k = part.first + index;
    Integrator integrator(model.logs.imu, model.increments.layout.times[k] - offset,
                          model.logs.options.bias.mean, false);
    integrator.advance_to(model.increments.layout.times[k + 1] - offset);
    edges[index].imu = integrator.increments();
  });
  const Stretch stretch{edges, std::span(anchors).subspan(part.first, edges.size() + 1)};
  const std::vector<Bias> biases = search_biases(stretch, model.logs.options.bias, false).biases;
  // In a steady turn, a large enough accelerometer bias would explain any offset.
  const BiasOptions& prior = model.logs.options.bias;
  double sum =
      (biases.front() - prior.mean).tail<3>().squaredNorm() / std::pow(prior.accel_sigma, 2);
  for (const Alignment& fit : align_windows(stretch, kWindow, false, biases)) sum += fit.deviance();
  return sum;
}

}  // namespace

double search_time_offset(const Model& model) {
  constexpr double kClearlyBetter = 15;
  constexpr double kPriorSigma = 0.4;  // s
  const std::vector<Anchor> anchors = anchors_of(model);
  const Window part = liveliest_edges(model, anchors);
  std::vector<Edge> edges(part.last - part.first);
  for (std::size_t k = 0; k < edges.size(); ++k)
    edges[k].earth = model.increments.edges[part.first + k].earth;
  const auto offset_of = [](std::size_t index) {
    return (static_cast<double>(index) - kLagSteps) * kLagStep;
  };
  std::vector<double> scores(2 * kLagSteps + 1);
  parallel_for(scores.size(), model.logs.options.threads, [&](std::size_t index) {
    const double offset = offset_of(index);
    scores[index] =
        misalignment_at(model, part, edges, anchors, offset) + std::pow(offset / kPriorSigma, 2);
  });
  const std::size_t best = std::ranges::min_element(scores) - scores.begin();
  return scores[best] < scores[kLagSteps] - kClearlyBetter ? offset_of(best) : 0;
}

}  // namespace certinav
