#include "tuning/noise_fit.h"

#include <algorithm>
#include <cmath>

#include "tuning/stated_noise.h"

namespace certinav {
namespace {

using namespace noise_index;
using Eigen::ArrayXd;

/// The slow variance that a white sigma leaves of the stated one, and its slope by the logarithm of
/// that sigma. A small remainder may be the fit's own error, so it sets in gradually.
std::pair<double, double> stated_remainder(const ErrorPrior& prior, double white) {
  constexpr double kWholeFrom = 0.6;  // of the stated variance
  const double rest = 1 - white * white;
  if (!prior.covers_stated || rest <= 0) return {0, 0};
  const double x = std::min(rest / kWholeFrom, 1.0);
  const double share = x * x * (3 - 2 * x);
  return {rest * share, -2 * white * white * (share + 6 * x * x * (1 - x))};
}

/// A weak belief about a logarithm, which keeps a short or still log sane. It is Student's, with
/// four degrees of freedom, so that it gives way to data that say otherwise.
struct Belief {
  double deviance, slope, curvature;

  Belief(double value, double centre, double spread) {
    const double square = std::pow((value - centre) / spread, 2);
    deviance = 5 * std::log1p(square / 4);
    curvature = 10 / ((4 + square) * spread * spread);
    slope = curvature * (value - centre);
  }
};

/// The search's coordinates are logarithms, in the order of `noise_index`. A grade's slow
/// coordinate is the part of its sigma beyond `stated_remainder`. The data tell the rate of
/// diffusion far better than the correlation time, so that rate is a coordinate.
class NoiseCoordinates {
 public:
  explicit NoiseCoordinates(const Model& model)
      : model_(model), offsets_(noise_offsets(model.noise)) {
    const int count = offsets_.back();
    start_ = centre_ = spread_ = least_ = most_ = ArrayXd::Ones(count);
    add_imu();
    for_each_grade([&](int first, const ErrorPrior& prior, std::size_t series, std::size_t grade) {
      add_grade(first, prior, model.noise.series[series].grades[grade],
                model.noise.series[series].slow);
    });
    least_ = least_.log();
    most_ = most_.log();
    centre_ = centre_.log();
    start_ = clamped(start_.max(1e-300).log());
  }

  const ArrayXd& start() const { return start_; }
  ArrayXd clamped(const ArrayXd& at) const { return at.max(least_).min(most_); }

  Noise noise_at(const ArrayXd& at) const {
    const ArrayXd values = at.exp();
    Noise out = model_.noise;
    for (const int sensor : {kGyro, kAccel}) {
      const double* own = &values[kPerSource * sensor];
      out.imu[sensor] = {own[kFloor], own[kVibration], own[kMotion], own[kWalk]};
    }
    for_each_grade([&](int first, const ErrorPrior& prior, std::size_t series, std::size_t grade) {
      const double* own = &values[first];
      ErrorFigures& figures = out.series[series].grades[grade];
      figures.white = own[kWhite];
      if (!out.series[series].slow) return;
      figures.slow =
          std::sqrt(own[kSlow] * own[kSlow] + stated_remainder(prior, own[kWhite]).first);
      figures.correlation_time = std::pow(figures.slow / own[kDiffusion], 2);
      figures.renewal = own[kRenewal];
    });
    return out;
  }

  /// Adds the priors to a likelihood, and turns its slopes into those by the coordinates.
  Likelihood with_priors(Likelihood out, const ArrayXd& at, const Noise& noise) const {
    for_each_grade([&](int first, const ErrorPrior& prior, std::size_t series, std::size_t grade) {
      if (!noise.series[series].slow) return;
      const ErrorFigures& figures = noise.series[series].grades[grade];
      const Belief time = belief_in_time(prior, figures.correlation_time);
      out.deviance += time.deviance;
      out.gradient[first + kDiffusion] -= 2 * time.slope;
      out.curvature[first + kDiffusion] += 4 * time.curvature;
      const double slope = out.gradient[first + kSlow] + 2 * time.slope;
      const double curvature = out.curvature[first + kSlow] + 4 * time.curvature;
      const double variance = figures.slow * figures.slow;
      const double by_white = stated_remainder(prior, figures.white).second / (2 * variance);
      const double by_own = std::exp(2 * at[first + kSlow]) / variance;
      out.gradient[first + kWhite] += by_white * slope;
      out.curvature[first + kWhite] += by_white * by_white * curvature;
      out.gradient[first + kSlow] = by_own * slope;
      out.curvature[first + kSlow] = by_own * curvature;
    });
    for (Eigen::Index index = 0; index < at.size(); ++index) {
      const Belief belief(at[index], centre_[index], spread_[index]);
      double& slope = out.gradient[index];
      out.curvature[index] += belief.curvature;
      if (least_[index] < most_[index]) out.deviance += belief.deviance;
      slope += belief.slope;
      if ((at[index] <= least_[index] && slope > 0) || (at[index] >= most_[index] && slope < 0))
        slope = 0;
    }
    return out;
  }

 private:
  template <typename Visit>
  void for_each_grade(const Visit& visit) const {
    for (std::size_t series = 0; series < model_.logs.series.size(); ++series) {
      const std::vector<ErrorPrior>& priors = model_.logs.series[series]->grades;
      for (std::size_t grade = 0; grade < priors.size(); ++grade) {
        if (priors[grade].white_spread == 0) continue;
        visit(offsets_[series] + kPerSource * static_cast<int>(grade), priors[grade], series,
              grade);
      }
    }
  }

  static Belief belief_in_time(const ErrorPrior& prior, double time) {
    constexpr double kSpread = 1.5;
    constexpr double kWall = 1e4;  // the curvature beyond the shortest and the longest time
    Belief out(std::log(time), std::log(prior.centre.correlation_time), kSpread);
    if (const double beyond =
            std::log(time / std::clamp(time, prior.shortest_time, prior.longest_time));
        beyond != 0) {
      out.deviance += kWall * beyond * beyond / 2;
      out.slope += kWall * beyond;
      out.curvature += kWall;
    }
    return out;
  }

  void add_imu() {
    const auto figures = [](const InertialNoise& noise) {
      return Eigen::Array4d(noise.floor, noise.vibration, noise.motion, noise.walk);
    };
    const std::array<InertialNoise, 2> expected = expected_imu_noise(model_.logs);
    start_.head<kImuCount>() << figures(model_.noise.imu[kGyro]), figures(model_.noise.imu[kAccel]);
    centre_.head<kImuCount>() << figures(expected[kGyro]), figures(expected[kAccel]);
    spread_.head<kImuCount>() << 1, 1.5, 1.5, 1.2, 1, 1.5, 1.5, 1.2;
    // No IMU is better than the first of these, and none that is worse than the second is of use.
    least_.head<kImuCount>() << 3e-7, 1e-3, 1e-8, 1e-9, 2e-5, 1e-3, 1e-7, 3e-7;
    most_.head<kImuCount>() << 0.3, 10, 0.3, 0.01, 3, 10, 0.3, 0.3;
    // A smooth error of the fixes can pass for a noisy gyro, which would throw the heading away. So
    // a gyro at rest is no noisier than its samples show, or than the noisiest of real ones.
    constexpr double kNoisiestGyro = 2e-3;  // rad/s/sqrt(Hz)
    most_[kFloor] =
        std::max(kNoisiestGyro, 5 * std::sqrt(model_.logs.profile.quiet_vibration(kGyro)));
    if (const auto& ceiling = model_.noise.imu_ceiling) {
      for (const int sensor : {kGyro, kAccel}) {
        auto most = most_.segment<kPerSource>(kPerSource * sensor);
        most = most.min(figures((*ceiling)[sensor]));
      }
    }
  }

  void add_grade(int first, const ErrorPrior& prior, const ErrorFigures& now, bool slow) {
    constexpr double kFlat = 1e3;
    const double beyond = now.slow * now.slow - stated_remainder(prior, now.white).first;
    const int count = slow ? kPerSource : 1;
    const auto set = [&](ArrayXd& array, const Eigen::Array4d& values) {
      array.segment(first, count) = values.head(count);
    };
    set(start_, {now.white, std::sqrt(std::max(beyond, 0.0)),
                 now.slow / std::sqrt(now.correlation_time), now.renewal});
    set(centre_, {prior.centre.white, prior.centre.slow, 1, prior.centre.renewal});
    set(spread_, {prior.white_spread, 1.5, kFlat, 1.5});
    // Below these, the weights would outgrow double precision.
    set(least_, {prior.least_white, 1e-2, 1e-4, 1e-3});
    set(most_,
        {1e4, std::max({prior.largest_slow, 0.1, now.white > 3 ? 3 * now.white : 0}), 1e4, 1});
  }

  const Model& model_;
  std::vector<int> offsets_;
  ArrayXd start_, centre_, spread_, least_, most_;
};

/// Limited-memory BFGS, started at each step from the likelihood's own curvature.
class NoiseSearch {
 public:
  NoiseSearch(const Model& model, const State& state)
      : model_(model), coordinates_(model), state_(state) {
    if (state_.slow.rows() != model.slow_states())
      state_.slow.setZero(model.slow_states(), std::ssize(state.keyframes));
  }

  FittedNoise run() {
    constexpr int kMostEvaluations = 40;
    const double negligible = 0.2 + 3e-4 * static_cast<double>(model_.logs.fixes().size());
    Point best = evaluate(coordinates_.start());
    double length = 1;
    for (int count = 0, stalls = 0; count < kMostEvaluations && stalls < 2; ++count) {
      const ArrayXd step = length * direction(best);
      if (-(step * best.gradient).sum() < negligible) break;
      const Point trial = evaluate(coordinates_.clamped(best.at + step));
      const Secant secant{trial.at - best.at, trial.gradient - best.gradient};
      if ((secant.step * secant.change).sum() > 1e-9) secants_.push_back(secant);
      if (trial.deviance < best.deviance) {
        stalls = best.deviance - trial.deviance < negligible ? stalls + 1 : 0;
        best = trial;
        length = 1;
      } else {
        length *= 0.4;
      }
    }
    return {coordinates_.noise_at(best.at), best.deviance};
  }

 private:
  struct Point : Likelihood {
    ArrayXd at;
  };
  struct Secant {
    ArrayXd step;
    ArrayXd change;  ///< of the gradient
  };

  Point evaluate(const ArrayXd& at) const {
    const Noise noise = coordinates_.noise_at(at);
    const Model trial{model_.logs, model_.decisions, model_.increments, noise};
    return {coordinates_.with_priors(likelihood_of(trial, assemble(trial), state_), at, noise), at};
  }

  ArrayXd direction(const Point& from) const {
    constexpr double kLongestStep = 1.5;
    constexpr std::size_t kMemory = 12;
    const std::size_t oldest = secants_.size() - std::min(secants_.size(), kMemory);
    ArrayXd out = from.gradient;
    std::vector<double> shares(secants_.size());
    for (std::size_t k = secants_.size(); k-- > oldest;) {
      const auto& [step, change] = secants_[k];
      shares[k] = (step * out).sum() / (step * change).sum();
      out -= shares[k] * change;
    }
    out /= from.curvature;
    for (std::size_t k = oldest; k < secants_.size(); ++k) {
      const auto& [step, change] = secants_[k];
      out += (shares[k] - (change * out).sum() / (step * change).sum()) * step;
    }
    out = (from.gradient == 0).select(0, out);
    return -out / std::max(1.0, out.abs().maxCoeff() / kLongestStep);
  }

  const Model& model_;
  NoiseCoordinates coordinates_;
  State state_;
  std::vector<Secant> secants_;
};

/// Whether consecutive residuals are clearly alike.
bool residuals_are_correlated(const std::vector<ReadingTest>& tests) {
  constexpr double kLeastCorrelation = 0.1;
  constexpr double kSignificant = 4;  // standard errors
  double agreement = 0;
  double count = 0;
  for (std::size_t r = 1; r < tests.size(); ++r) {
    for (int row = 0; row < 2; ++row) {
      const double product = tests[r - 1].white.error[row] * tests[r].white.error[row];
      agreement += (product > 0) - (product < 0);
      count += product != 0;
    }
  }
  return agreement > std::max(kLeastCorrelation * count, kSignificant * std::sqrt(count));
}

}  // namespace

SeriesNoise starting_noise(const Series& series) {
  SeriesNoise out{{}, series.slow == SlowError::kAlways && !series.records.empty()};
  for (const ErrorPrior& prior : series.grades) {
    ErrorFigures& figures = out.grades.emplace_back(prior.centre);
    if (prior.white_spread == 0 || !prior.covers_stated) continue;
    figures.white = 0.8;
    figures.slow = 0.7;
  }
  return out;
}

Noise with_seen_slow_errors(const Model& model, const ResidualTests& tests) {
  Noise out = model.noise;
  int states = model.slow_states();
  for (std::size_t index = 0; index < out.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    SeriesNoise& noise = out.series[index];
    if (series.slow != SlowError::kIfSeen || noise.slow || states + series.rows > kMostSlowStates)
      continue;
    // A sensor that smooths one of its series smooths the others too, whether or not that shows.
    bool seen = false;
    for (std::size_t other = 0; other < out.series.size(); ++other) {
      seen = seen || (model.logs.series[other].sensor == model.logs.series[index].sensor &&
                      model.logs.series[other]->slow == SlowError::kIfSeen &&
                      residuals_are_correlated(tests.series[other]));
    }
    if (!seen) continue;
    noise.slow = true;
    states += series.rows;
    for (ErrorFigures& figures : noise.grades) figures.slow = figures.white *= std::sqrt(0.5);
  }
  return out;
}

Noise without_idle_slow_errors(const Model& model) {
  constexpr double kIdle = 0.1;  // of the white sigma: 1 % of the variance
  const auto jumps = [](const Inflation& inflation) {
    return inflation.step + inflation.level + inflation.wander > 0;
  };
  const auto matters = [](const ErrorFigures& figures) {
    return figures.slow > kIdle * figures.white;
  };
  Noise out = model.noise;
  for (std::size_t index = 0; index < out.series.size(); ++index) {
    SeriesNoise& noise = out.series[index];
    noise.slow = noise.slow && (std::ranges::any_of(noise.grades, matters) ||
                                std::ranges::any_of(model.weights.series[index], jumps));
  }
  return out;
}

FittedNoise fit_noise(const Model& model, const State& state) {
  return NoiseSearch(model, state).run();
}

}  // namespace certinav
