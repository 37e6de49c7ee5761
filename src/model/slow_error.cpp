#include "model/slow_error.h"

#include <algorithm>
#include <cmath>

namespace certinav {
namespace {

Sloped unsloped(double value) { return {value, 0, 0, 0}; }

/// f(a), from its value and its derivative.
Sloped mapped(const Sloped& a, double value, double derivative) {
  return {value, derivative * a[1], derivative * a[2], derivative * a[3]};
}

Sloped reciprocal(const Sloped& a) { return mapped(a, 1 / a[0], -1 / (a[0] * a[0])); }

/// How much a stated sigma has changed, as a logarithm. A slow creep of it counts for nothing.
double sigma_change(double before, double after) {
  constexpr double kCreep = 0.05;
  if (before == after) return 0;
  const double change = std::abs(std::log(after / before));
  return change * change / (change + kCreep);
}

struct Link {
  Sloped spring = Sloped::Zero();
  Sloped anchor = unsloped(0.5);  ///< times the squared sigma; as it is where the chain is cut
  bool cut = true;
};

class SlowChain {
 public:
  SlowChain(const Series& series, const SeriesNoise& noise,
            const std::vector<Inflation>& inflations, int row)
      : records_(series.records), noise_(noise), inflations_(inflations), row_(row) {}

  Sloped variance(std::size_t r) const {
    const double own = own_variance(r);
    return {own + inflations_[r].level + inflations_[r].episode(), 2 * own, 0, 0};
  }

  /// From the reading before.
  Link link_to(std::size_t r) const {
    constexpr double kForgotten =
        15;  // minus the logarithm of a correlation that is as good as none
    const Inflation& inflation = inflations_[r];
    if (inflation.restart) return {};
    const ErrorFigures& figures = noise_.grades[records_[r].grade];
    const double own_rate = 2 * own_variance(r) / figures.correlation_time;
    const double renewed =
        inflation.level > 0
            ? 0
            : figures.renewal * sigma_change(records_[r - 1].sigma[row_], records_[r].sigma[row_]);
    const Sloped rate(own_rate + inflation.drift + inflation.wander, 0, 2 * own_rate, 0);
    const Sloped faded =
        (records_[r].time - records_[r - 1].time) / 2 * product(rate, reciprocal(variance(r))) +
        Sloped(renewed, 0, 0, renewed);
    if (faded[0] > kForgotten) return {};
    const double lost = -std::expm1(-faded[0]);
    const double c = 1 - lost;
    const Sloped both = product(variance(r), variance(r - 1));
    const double scale = std::sqrt(both[0]);
    // The error comes out of an episode with no memory of what it was before.
    const bool border = (inflation.wander > 0) != (inflations_[r - 1].wander > 0);
    return {
        product(mapped(both, scale, 0.5 / scale), mapped(faded, lost * (1 + c) / c, c + 1 / c)) +
            unsloped(inflation.step),
        border ? Link().anchor : mapped(faded, lost / (1 + c) / 2, c / ((1 + c) * (1 + c))), false};
  }

 private:
  double own_variance(std::size_t r) const {
    const double sigma = noise_.grades[records_[r].grade].slow * records_[r].sigma[row_];
    return sigma * sigma;
  }

  const std::vector<Record>& records_;
  const SeriesNoise& noise_;
  const std::vector<Inflation>& inflations_;
  int row_;
};

}  // namespace

[[gnu::flatten]] std::vector<SlowStep> slow_steps(const Series& series, const SeriesNoise& noise,
                                                  const std::vector<Inflation>& inflations,
                                                  std::size_t first, std::size_t end) {
  const auto is_round = [](const Record& record) { return record.sigma[0] == record.sigma[1]; };
  const int rows = std::ranges::all_of(series.records, is_round) ? 1 : series.rows;
  std::vector<SlowStep> steps(rows * (end - first));
  for (int row = 0; row < rows; ++row) {
    const SlowChain chain(series, noise, inflations, row);
    Link after;
    Sloped later = Sloped::Zero();  // the information that the later errors' anchors pass back
    for (std::size_t r = end; r-- > first;) {
      const Link before = r == first ? Link() : chain.link_to(r);
      const Sloped information =
          product(before.anchor + after.anchor, reciprocal(chain.variance(r))) + later;
      SlowStep& step = steps[row * (end - first) + r - first];
      if (before.cut) {
        step.diffusion = reciprocal(information) + unsloped(inflations[r].step);
      } else {
        step.decay = reciprocal(unsloped(1) + product(information, before.spring));
        step.diffusion = product(before.spring, step.decay);
      }
      later = product(information, step.decay);
      after = before;
    }
  }
  return steps;
}

}  // namespace certinav
