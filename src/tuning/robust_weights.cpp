#include "tuning/robust_weights.h"

#include <algorithm>
#include <cmath>

#include "sensors/statistics.h"

namespace certinav {
namespace {

/// Chi-squares at which a variance starts to grow, for one row and for two.
struct Thresholds {
  std::array<double, 2> squares;

  double at(int rows) const { return squares[rows - 1]; }
};
constexpr Thresholds kWhiteTail = {{11, 14}};  // Gaussian noise passes them once in 1000
constexpr Thresholds kStepTail = {{24, 28}};   // once in a million
constexpr double kShockTail = 50;              // of three degrees of freedom
constexpr double kRoughFactor = 2.5;           // on the first two, before the noise is fitted
constexpr double kListed = 25;                 // five sigmas

/// A step or a shock must explain this much more than a white error to be preferred to it.
constexpr double kStepPenalty = 10;
constexpr double kShockPenalty = 25;

constexpr double kLargeChange = 2;  // times the whole variance
constexpr double kNear = 3;         // s within which one error can pass for another

enum class ErrorKind { kWhite, kStep, kShock };

/// An error whose variance should change by much.
struct Growth {
  double time;
  ErrorKind kind;
  bool vertical;
  double square;  ///< its test, less its kind's penalty
  double* variance;
  double wanted;
};

/// The usual square of each grade's tests over the expected one, which outliers cannot inflate.
std::vector<double> usual_squares(const Series& series, const std::vector<ReadingTest>& tests,
                                  LeaveOneOut ReadingTest::*kind, double least) {
  constexpr std::array<double, 2> kMedianSquare = {0.455, 1.386};
  constexpr std::size_t kEnough = 30;  // the median of fewer is too uncertain to go below the model
  std::vector<std::vector<double>> squares(series.grades.size());
  for (std::size_t r = 0; r < tests.size(); ++r) {
    const LeaveOneOut& test = tests[r].*kind;
    if (test.rows() > 0)
      squares[series.records[r].grade].push_back(test.square() / kMedianSquare[test.rows() - 1]);
  }
  std::vector<double> out;
  for (std::vector<double>& own : squares) {
    const double floor = own.size() < kEnough ? 1 : least;
    out.push_back(std::max(median(std::move(own)), floor));
  }
  return out;
}

double variance_of(const LeaveOneOut& test) {
  return test.rows() == 2 ? test.variance.mean() : test.variance.minCoeff();
}

/// The variance to add to an error whose tests are as a rule `usual` times their expected square.
double inflation_for(const LeaveOneOut& test, double usual, double threshold) {
  const double square = test.square() / usual;
  const double factor = std::min(square / test.rows(), std::pow(square / threshold, 2));
  return usual * variance_of(test) * std::max(factor - 1, 0.0);
}

/// Whether an error of this squared density can be laid to the IMU. A bump or a glitch leaves a
/// mark of its own size in the samples, and a receiver that is changing its solution is the
/// likelier culprit.
bool could_be_shock(const Model& model, std::size_t k, int sensor, double variance) {
  const std::vector<EdgeIncrements>& edges = model.increments.edges;
  const Activity& own = edges[k].activity;
  const double duration = edges[k].imu.duration;
  double mark = own.sensors[sensor].sway + 3 * own.sensors[sensor].vibration / kSwayTime;
  for (const std::size_t other : {k - 1, k + 1}) {
    if (other < edges.size())
      mark += (edges[other].activity.mean - own.mean).segment<3>(3 * sensor).squaredNorm();
  }
  constexpr double kFiltered = 4;  // an IMU's own filter may hide half of the mark
  if (variance > kFiltered * mark * duration) return false;
  const std::vector<double>& times = model.increments.layout.times;
  return !restarts_within(*model.logs.series.front(), {times[k] - kNear, times[k + 1] + kNear});
}

class Round {
 public:
  Round(const Model& model, const ResidualTests& tests, const Screening& screening)
      : model_(model), tests_(tests), screening_(screening), out_{model.weights} {}

  Reweighing run() {
    for (std::size_t index = 0; index < model_.logs.series.size(); ++index) judge_series(index);
    judge_imu();
    std::ranges::stable_sort(growths_, {}, &Growth::time);
    for (const Growth& growth : growths_) {
      if (!leads(growth)) continue;
      *growth.variance = growth.wanted;
      ++out_.changes;
    }
    shrink();
    return std::move(out_);
  }

 private:
  void judge_series(std::size_t index) {
    const Series& series = *model_.logs.series[index];
    const std::vector<ReadingTest>& tests = tests_.series[index];
    // Cautious noise makes every residual small, so the median counts even below the model.
    const double least = screening_.rough ? 0.05 : 1;
    const std::vector<double> whites = usual_squares(series, tests, &ReadingTest::white, least);
    const std::vector<double> steps =
        usual_squares(series, tests, &ReadingTest::step, screening_.rough ? 0.2 : 1);
    for (std::size_t r = 0; r < tests.size(); ++r) {
      const Record& record = series.records[r];
      const LeaveOneOut& white = tests[r].white;
      Inflation& inflation = out_.weights.series[index][r];
      if (series.grades[record.grade].white_spread == 0) continue;
      const auto growth_of = [&](ErrorKind kind, double penalty, double& variance) {
        return Growth{record.time, kind, series.vertical, -penalty, &variance, 0};
      };
      judge(white, whites[record.grade], kWhiteTail,
            growth_of(ErrorKind::kWhite, 0, inflation.white));
      inflation.outlier = white.square() > kListed * whites[record.grade] &&
                          (white.error.norm() > series.notable_error ||
                           white.error.cwiseQuotient(record.sigma).squaredNorm() > kListed);
      // The jump into a displaced segment is the stories' to judge.
      if (series.slow != SlowError::kAlways || (inflation.restart && inflation.level > 0)) continue;
      judge(tests[r].step, steps[record.grade], kStepTail,
            growth_of(ErrorKind::kStep, kStepPenalty, inflation.step));
    }
  }

  void judge(const LeaveOneOut& test, double usual, const Thresholds& tail, Growth growth) {
    const int rows = test.rows();
    if (rows == 0) return;
    const double nominal = usual * variance_of(test);
    growth.wanted =
        inflation_for(test, usual, tail.at(rows) * (screening_.rough ? kRoughFactor : 1));
    const double change = (nominal + growth.wanted) / (nominal + *growth.variance);
    if (change > kLargeChange) {
      growth.square += test.square() * nominal / (nominal + *growth.variance);
      growths_.push_back(growth);
    } else if (change < 1 / kLargeChange) {
      if (screening_.may_shrink) shrinkings_.push_back(growth);
    } else if (change >= 1 || screening_.may_shrink) {
      // A step that is barely significant is not worth a slow state.
      if (growth.kind == ErrorKind::kStep && *growth.variance == 0) return;
      *growth.variance = growth.wanted;
    }
  }

  void judge_imu() {
    const std::vector<std::array<ShockTest, 2>>& tests = tests_.edges;
    const auto worse = [&](std::size_t k) {
      return tests[k][kGyro].square > tests[k][kAccel].square ? kGyro : kAccel;
    };
    const auto square = [&](std::size_t k) { return tests[k][worse(k)].square; };
    const double threshold = kShockTail * std::max(1.0, median(survey(tests.size(), square)) / 3);
    const std::vector<double>& times = model_.increments.layout.times;
    for (std::size_t k = 0; k < tests.size(); ++k) {
      std::array<double, 2>& shocks = out_.weights.shocks[k];
      if (shocks[kGyro] + shocks[kAccel] == 0 && square(k) > threshold &&
          could_be_shock(model_, k, worse(k), tests[k][worse(k)].variance)) {
        growths_.push_back({(times[k] + times[k + 1]) / 2, ErrorKind::kShock, false,
                            square(k) - kShockPenalty, &shocks[worse(k)],
                            tests[k][worse(k)].variance});
      }
      for (const int sensor : {kGyro, kAccel}) {
        if (!screening_.may_shrink || shocks[sensor] == 0 || tests[k][sensor].square > kListed)
          continue;
        shocks[sensor] = 0;
        ++out_.changes;
      }
    }
  }

  /// Two errors can each seem needless while the other stands, so of neighbours only the first goes
  /// at once.
  void shrink() {
    std::ranges::stable_sort(shrinkings_, {}, &Growth::time);
    std::array<double, 2> last = {-HUGE_VAL, -HUGE_VAL};
    for (const Growth& each : shrinkings_) {
      const bool alone = each.time > last[each.vertical] + kNear;
      *each.variance = alone ? each.wanted : std::max(each.wanted, *each.variance / kLargeChange);
      if (alone) last[each.vertical] = each.time;
      out_.changes += alone ? 1 : 0;
    }
  }

  /// The growth with the largest test among those within `reach` seconds that pass a filter.
  template <typename Filter>
  const Growth* largest_near(double time, double reach, const Filter& counts) const {
    const Growth* best = nullptr;
    for (auto other = std::ranges::lower_bound(growths_, time - reach, {}, &Growth::time);
         other != growths_.end() && other->time <= time + reach; ++other) {
      if (counts(*other) && (best == nullptr || other->square > best->square)) best = &*other;
    }
    return best;
  }

  bool leads(const Growth& growth) const {
    constexpr double kFar = 10;       // s within which it can drag the trajectory
    constexpr double kDragged = 0.1;  // of an error's test; what that does to another's
    constexpr double kFellow = 0.5;   // of a white error's test; more is an outlier of its own
    const auto square_of = [](const Growth* other) { return other != nullptr ? other->square : 0; };
    const auto reading = [](bool vertical) {
      return [vertical](const Growth& other) {
        return other.kind != ErrorKind::kShock && other.vertical == vertical;
      };
    };
    // A shock's test is of all three axes, so it must beat the readings' together.
    const Growth* shock = largest_near(
        growth.time, kFar, [](const Growth& other) { return other.kind == ErrorKind::kShock; });
    if (shock != nullptr &&
        shock->square > square_of(largest_near(shock->time, kFar, reading(false))) +
                            square_of(largest_near(shock->time, kFar, reading(true)))) {
      return shock == &growth;
    }
    if (growth.kind == ErrorKind::kShock) return false;
    if (growth.square <
        kDragged * square_of(largest_near(growth.time, kFar, reading(growth.vertical))))
      return false;
    const Growth* best = largest_near(growth.time, kNear, reading(growth.vertical));
    return best == &growth ||
           (best->kind == ErrorKind::kWhite && growth.kind == ErrorKind::kWhite &&
            growth.square > kFellow * best->square);
  }

  const Model& model_;
  const ResidualTests& tests_;
  Screening screening_;
  Reweighing out_;
  std::vector<Growth> growths_;
  std::vector<Growth> shrinkings_;
};

}  // namespace

bool restarts_within(const Series& series, const Interval& span) {
  const auto from = [&](double time) {
    return std::ranges::lower_bound(series.records, time, {}, &Record::time);
  };
  return std::ranges::any_of(from(span.start), from(span.end), &Record::restart);
}

Reweighing reweigh(const Model& model, const ResidualTests& tests, const Screening& screening) {
  return Round(model, tests, screening).run();
}

Weights with_unheeded(Weights weights, std::size_t first) {
  constexpr double kVague = 100 * 100;  // squared units of a series
  for (std::size_t index = first; index < weights.series.size(); ++index) {
    for (Inflation& inflation : weights.series[index]) inflation.white += kVague;
  }
  return weights;
}

Weights judged_at_once(const Model& model, const ResidualTests& tests, Weights stated,
                       std::size_t first) {
  for (std::size_t index = first; index < stated.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<double> usual =
        usual_squares(series, tests.series[index], &ReadingTest::white, 1);
    for (std::size_t r = 0; r < series.records.size(); ++r) {
      const LeaveOneOut& test = tests.series[index][r].white;
      if (test.rows() == 0) continue;
      stated.series[index][r].white = inflation_for(test, usual[series.records[r].grade],
                                                    kRoughFactor * kWhiteTail.at(test.rows()));
    }
  }
  return stated;
}

std::optional<Noise> raised_to_residuals(const Model& model, const ResidualTests& tests) {
  constexpr double kFarAbove = 9;  // times the variance
  Noise noise = model.noise;
  bool raised = false;
  for (std::size_t index = 0; index < noise.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<double> usual =
        usual_squares(series, tests.series[index], &ReadingTest::white, 1);
    for (std::size_t grade = 0; grade < usual.size(); ++grade) {
      if (usual[grade] < kFarAbove || series.grades[grade].white_spread == 0) continue;
      noise.series[index].grades[grade].white *= std::sqrt(usual[grade]);
      noise.series[index].grades[grade].slow *= std::sqrt(usual[grade]);
      raised = true;
    }
  }
  return raised ? std::optional(noise) : std::nullopt;
}

}  // namespace certinav
