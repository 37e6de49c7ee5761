#include "initialisation/lag_search.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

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

double offset_of(std::size_t index) { return (static_cast<double>(index) - kLagSteps) * kLagStep; }

/// For each offset, the increments up to each of the window's keyframes. All are from one start,
/// and so from one pass over the samples.
std::vector<std::vector<Preintegration>> running_increments(const Model& model,
                                                            const Window& part) {
  const std::size_t keyframes = part.last - part.first + 1;
  std::vector<std::vector<Preintegration>> out(2 * kLagSteps + 1);
  std::vector<std::pair<double, std::size_t>> stops;
  for (std::size_t index = 0; index < out.size(); ++index) {
    out[index].reserve(keyframes);
    for (std::size_t k = part.first; k <= part.last; ++k)
      stops.emplace_back(model.increments.layout.times[k] - offset_of(index), index);
  }
  std::ranges::sort(stops);
  Integrator integrator(model.logs.imu, stops.front().first, model.logs.options.bias.mean, false);
  for (const auto& [time, index] : stops) {
    integrator.advance_to(time);
    out[index].push_back(integrator.increments());
  }
  return out;
}

double misalignment_of(const Model& model, const Window& part,
                       std::span<const Preintegration> running,
                       const std::vector<Anchor>& anchors) {
  constexpr double kWindow = 6;  // s
  std::vector<Edge> edges(part.last - part.first);
  for (std::size_t k = 0; k < edges.size(); ++k) {
    edges[k].imu = increments_between(running[k], running[k + 1]);
    edges[k].earth = model.increments.edges[part.first + k].earth;
  }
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
  const std::vector<std::vector<Preintegration>> running = running_increments(model, part);
  std::vector<double> scores(running.size());
  parallel_for(scores.size(), model.logs.options.threads, [&](std::size_t index) {
    scores[index] = misalignment_of(model, part, running[index], anchors) +
                    std::pow(offset_of(index) / kPriorSigma, 2);
  });
  const std::size_t best = std::ranges::min_element(scores) - scores.begin();
  return scores[best] < scores[kLagSteps] - kClearlyBetter ? offset_of(best) : 0;
}

}  // namespace certinav
