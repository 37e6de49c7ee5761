#include "smoothing/conditioning/outliers.h"

#include <algorithm>
#include <cmath>

#include "sensors/statistics.h"
#include "smoothing/assembly.h"
#include "smoothing/conditioning/jumps.h"
#include "smoothing/conditioning/surprise.h"

namespace certinav {
namespace {

// Chi-squares with three degrees of freedom.
constexpr double kOutlier = 25;  // noise passes it once in 65000 fixes
constexpr double kClearOutlier = 50;
constexpr double kShock = 50;
constexpr double kMedianSquare = 0.455;  // of one standard normal
constexpr double kLongestRun = 60;       // s

constexpr double kWidenedSquare = 8;  // what a small error's surprise is brought down to

/// Real errors have heavy tails, and a smoothed receiver's fitted noise is tiny. A fix is not
/// thrown away for an error that its own stated sigma allows, unless that is over a metre, or 1
/// m/s.
bool is_small(double square_in_sigmas, double square) {
  return square_in_sigmas < kOutlier && square < 1;
}

/// One round of decisions. An outlier drags the trajectory and makes its neighbours look wrong too,
/// so only the worst of a neighbourhood are rejected before the next descent.
class Screen {
 public:
  Screen(Estimate& estimate, Screening screening)
      : estimate_(estimate),
        fixes_(estimate.gnss.fixes),
        screening_(screening),
        surprises_(measure_surprises(estimate)),
        jumps_(find_jumps(fixes_, surprises_.position_errors, 0, 0, estimate.options.threads)) {
    score_fixes();
    std::erase_if(jumps_, [&](const Jump& jump) { return !is_significant(jump); });
  }

  struct Changes {
    std::size_t major = 0;  ///< rejections and shocks
    std::size_t minor = 0;  ///< widened sigmas
  };

  Changes decide(bool may_take_back) {
    Changes changes{.major = may_take_back ? absolve_imu() : 0};
    const std::vector<double> blamed = blame_imu();
    changes.major += blamed.size();
    std::vector<std::array<Verdict, 2>> verdicts(fixes_.size());
    for (std::size_t fix = 0; fix < fixes_.size(); ++fix) {
      for (const int part : {kPositionPart, kVelocityPart}) {
        verdicts[fix][part] = judge_alone(fix, part, blamed);
        verdicts[fix][part].rejected |= !may_take_back && fixes_[fix].parts[part].rejected;
      }
    }
    for (const DisplacedRun& run : find_runs(fixes_, jumps_, kLongestRun)) {
      if (run.end == run.first + 1) continue;  // a single fix has its own test
      for (std::size_t fix = run.first; fix < run.end; ++fix)
        verdicts[fix][kPositionPart] = judge_run(run);
    }
    for (std::size_t fix = 0; fix < fixes_.size(); ++fix) {
      for (const int part : {kPositionPart, kVelocityPart}) {
        Measurement& measurement = fixes_[fix].parts[part];
        const auto [rejected, slack] = verdicts[fix][part];
        changes.major += measurement.rejected != rejected;
        changes.minor += measurement.slack != slack;
        measurement.rejected = rejected;
        measurement.slack = slack;
      }
    }
    return changes;
  }

  /// Raises the scale of each channel whose usual error is far above its sigma. Returns whether any
  /// was.
  bool rescale() {
    bool raised = false;
    for (int channel = 0; channel < 4; ++channel) {
      if (usual_[channel] < 9 || (channel == 1 && estimate_.gnss.assumed_height)) continue;
      estimate_.noise.gnss[channel].scale *= std::sqrt(usual_[channel]);
      raised = true;
    }
    return raised;
  }

 private:
  struct Verdict {
    bool rejected = false;
    double slack = 0;
  };

  Verdict judge_alone(std::size_t fix, int part, const std::vector<double>& blamed) const {
    const Measurement& measurement = fixes_[fix].parts[part];
    const double score = scores_[fix][part];
    if (score < (measurement.rejected ? 0.8 : 1) * limit()) return {};
    const Eigen::Vector3d& error = surprises_.fixes[fix][part].error;
    double square = 0;  // m^2 or m^2/s^2
    for (int axis = 0; axis < 3; ++axis) {
      if (measurement.measures(axis))
        square += error[axis] * error[axis] / measurement.unit.row(axis).squaredNorm();
    }
    if (is_small(error.squaredNorm(), square)) return {.slack = square / kWidenedSquare};
    return {.rejected = measurement.rejected || leads(fixes_[fix].time, score, blamed)};
  }

  /// A run that is nearer the truth than dead reckoning would be stays, as one vague fix.
  Verdict judge_run(const DisplacedRun& run) const {
    const double square = run.offset * run.offset;
    if (square > reckoning_variance(run)) return {.rejected = true};
    return {.slack = square * static_cast<double>(run.end - run.first)};
  }

  double limit() const { return screening_ == Screening::kRough ? kClearOutlier : kOutlier; }

  /// Sums each measurement's axes, in units of the median surprise, which outliers cannot inflate.
  void score_fixes() {
    std::array<std::vector<double>, 4> squares;
    for (std::size_t fix = 0; fix < fixes_.size(); ++fix) {
      for (int index = 0; index < 6; ++index) {
        const int part = index / 3;
        if (!fixes_[fix].parts[part].measures(index % 3)) continue;
        squares[channel_of(part, index % 3)].push_back(
            surprises_.fixes[fix][part].square[index % 3]);
      }
    }
    for (int channel = 0; channel < 4; ++channel) {
      // The median of a few is too uncertain to go below what the model says.
      const bool many = squares[channel].size() >= 30;
      const double least = !many ? 1 : screening_ == Screening::kRough ? 0.05 : 0.8;
      usual_[channel] = std::max(median(std::move(squares[channel])) / kMedianSquare, least);
    }
    scores_.resize(fixes_.size());
    for (std::size_t fix = 0; fix < fixes_.size(); ++fix) {
      for (const int part : {kPositionPart, kVelocityPart}) {
        const Eigen::Vector3d& square = surprises_.fixes[fix][part].square;
        scores_[fix][part] =
            square.head<2>().sum() / usual_[2 * part] + square.z() / usual_[2 * part + 1];
      }
    }
  }

  /// Whether a jump is large, and a fix on one side of it is surprising in itself.
  bool is_significant(const Jump& jump) const {
    constexpr double kLongestStep = 2.5;  // s; over more, dead reckoning itself seems to jump
    if (fixes_[jump.fix].time - fixes_[jump.fix - 1].time > kLongestStep) return false;
    const Eigen::Vector3d in_sigmas = fixes_[jump.fix].parts[kPositionPart].unit * jump.size;
    if (is_small(in_sigmas.squaredNorm() / 2, jump.size.squaredNorm())) return false;
    return std::max(scores_[jump.fix - 1][kPositionPart], scores_[jump.fix][kPositionPart]) >
           0.3 * limit();
  }

  /// The largest score among the measurements in use within `reach` seconds of a time: in units of
  /// the median, or else of the model.
  double worst_near(double time, double reach, bool by_median = true) const {
    double worst = 0;
    auto fix = std::ranges::lower_bound(fixes_, time - reach, {}, &Fix::time);
    for (; fix != fixes_.end() && fix->time <= time + reach; ++fix) {
      for (const int part : {kPositionPart, kVelocityPart}) {
        if (!fix->parts[part].used()) continue;
        const std::size_t index = fix - fixes_.begin();
        worst = std::max(
            worst, by_median ? scores_[index][part] : surprises_.fixes[index][part].square.sum());
      }
    }
    return worst;
  }

  bool leads(double time, double score, const std::vector<double>& blamed) const {
    const auto shock = std::ranges::lower_bound(blamed, time - 10);
    if (shock != blamed.end() && *shock < time + 10) return false;
    return score >= 0.8 * worst_near(time, 3) && score >= 0.1 * worst_near(time, 10);
  }

  bool jumps_near(double time) const {
    const auto time_of = [&](const Jump& jump) { return fixes_[jump.fix].time; };
    const auto jump = std::ranges::lower_bound(jumps_, time - 10, {}, time_of);
    return jump != jumps_.end() && time_of(*jump) < time + 10;
  }

  /// Withdraws the shocks that the evidence no longer supports, and returns their number.
  std::size_t absolve_imu() {
    std::size_t count = 0;
    for (std::size_t k = 0; k < estimate_.edges.size(); ++k) {
      for (const int sensor : {kGyro, kAccel}) {
        double& shock = estimate_.edges[k].strain[sensor].shock;
        if (shock == 0 || surprises_.edges[k][sensor].square > kOutlier) continue;
        shock = 0;
        ++count;
      }
    }
    return count;
  }

  /// Widens each edge whose own error explains a surprise best, as a bump or a glitch would: good
  /// fixes must not pay for it. No IMU error makes the position jump. Returns those edges' times.
  std::vector<double> blame_imu() {
    constexpr std::size_t kReach = 10;  // edges
    std::vector<double> blamed;

    const std::vector<std::array<ShockTest, 2>>& tests = surprises_.edges;
    const auto worse = [&](std::size_t k) {
      return tests[k][kGyro].square > tests[k][kAccel].square ? kGyro : kAccel;
    };
    const auto score = [&](std::size_t k) {
      return estimate_.edges[k].shocked() ? 0 : tests[k][worse(k)].square;
    };
    const double least = kShock * std::max(1.0, median(survey(tests.size(), score)) / 3);
    for (std::size_t k = 0; k < tests.size(); ++k) {
      const double time = (estimate_.times[k] + estimate_.times[k + 1]) / 2;
      bool best = score(k) > least && score(k) > worst_near(time, 5, false) && !jumps_near(time);
      for (std::size_t other = k - std::min(k, kReach);
           best && other < std::min(tests.size(), k + kReach); ++other) {
        best = score(other) <= score(k);
      }
      if (!best) continue;
      estimate_.edges[k].strain[worse(k)].shock = tests[k][worse(k)].variance;
      blamed.push_back(time);
    }
    return blamed;
  }

  /// About what the position's variance would be in the middle of a run, without its fixes.
  double reckoning_variance(const DisplacedRun& run) const {
    if (fixes_[run.first].parts[kVelocityPart].present()) return 0;
    const double span = fixes_[run.end - 1].time - fixes_[run.first].time;
    const auto& [gyro, accel] = estimate_.noise.imu;
    return std::pow(accel.floor, 2) * std::pow(span, 3) / 100 +
           std::pow(estimate_.gravity * gyro.floor, 2) * std::pow(span, 5) / 5000;
  }

  Estimate& estimate_;
  std::vector<Fix>& fixes_;
  Screening screening_;
  Surprises surprises_;
  std::vector<Jump> jumps_;
  std::array<double, 4> usual_{};
  std::vector<std::array<double, 2>> scores_;
};

}  // namespace

std::size_t screen_outliers(Estimate& estimate, Screening screening) {
  constexpr int kMostRounds = 12;
  std::size_t total = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    // The last rounds only reject, so that no fix ends up taken back but untested.
    Screen screen(estimate, screening);
    const Screen::Changes changes = screen.decide(round < kMostRounds - 3);
    const bool rescaled = screening == Screening::kRough && changes.major == 0 && screen.rescale();
    if (changes.major + changes.minor > 0 || rescaled) readjust(estimate);
    if (changes.major == 0 && !rescaled) break;
    total += changes.major;
  }
  // Outliers are the few. If most fixes disagree, the fault lies elsewhere, and the fit must show
  // it.
  std::vector<Fix>& fixes = estimate.gnss.fixes;
  for (const int part : {kPositionPart, kVelocityPart}) {
    const auto rejected = [&](const Fix& fix) { return fix.parts[part].rejected; };
    if (2 * std::ranges::count_if(fixes, rejected) <= std::ssize(fixes)) continue;
    for (Fix& fix : fixes) fix.parts[part].rejected = false;
    readjust(estimate);
  }
  return total;
}

}  // namespace certinav
