#include "diagnosis/diagnose.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <span>

#include "checks/dead_axes.h"
#include "parallel.h"
#include "sensors/statistics.h"
#include "tuning/calibration.h"

namespace certinav {
namespace {

using Part = Mistake::Part;

/// Sound logs have a misfit of at most about 1 under the cautious noise. Above this, mistakes are
/// tried.
constexpr double kSuspectMisfit = 1.3;
/// Above this, with no mistake to explain it, the logs are doubted. Receivers reach 5 in cities,
/// and 15 through a glitch.
constexpr double kUnexplainedMisfit = 30;
/// So they are if a vague IMU gains this much deviance for each fix. A glitch makes that 0.9.
constexpr double kUselessImu = 1.5;
/// A correction is made unasked only if it leaves less than this.
constexpr double kCorrectedMisfit = 6;
/// The cost of a bias that is six prior sigmas out.
constexpr double kSuspectBias = 36;
/// The deviance that a mistake must gain, in all and for each fix, besides its rarity.
constexpr double kLeastGain = 12, kLeastGainAFix = 0.08;
/// A mistake within this deviance of the best one is named as well: odds of 150 to 1.
constexpr double kAsLikely = 10;

struct Candidate {
  const Mistake* mistake;
  double size;
  Trial trial = {};
};

Undoing with_vague_imu(Undoing undoing) {
  undoing.vague_imu = true;
  return undoing;
}

class Search {
 public:
  Search(const Trials& trials, const SmoothOptions& options) : trials_(trials), options_(options) {}

  const Undoing& undoing() const { return undoing_; }
  /// The mistakes undone so far, and this one too.
  Undoing undoing_with(const Candidate& candidate) const {
    Undoing out = undoing_;
    candidate.mistake->undo(out, candidate.size);
    return out;
  }
  void accept(const Candidate& candidate) {
    undoing_ = undoing_with(candidate);
    vague_.clear();
  }

  /// The mistakes undone so far, with an IMU that says little of the motion.
  const Trial& vague(Care care) const {
    if (!vague_.contains(care)) vague_[care] = trials_.fit(with_vague_imu(undoing_), care);
    return vague_.at(care);
  }

  /// Lower is likelier.
  double score(const Trial& trial) const {
    return trial.deviance * static_cast<double>(trials_.fixes());
  }
  double score(const Candidate& one) const { return score(one.trial) + one.mistake->rarity; }

  /// Of a trial of the mistakes undone so far. Coarse fixes fit almost anything, but they still
  /// prefer a vague IMU to a wrong one.
  bool is_suspect(const Trial& trial) const {
    return trial.misfit > kSuspectMisfit || trial.bias_cost > kSuspectBias ||
           score(vague(Care::kQuick)) < score(trial) - kAsLikely / 2;
  }

  /// The few likeliest, fitted with care, and the best first.
  std::vector<Candidate> likeliest(const std::vector<Mistake>& mistakes) const {
    constexpr std::size_t kFinalists = 4;
    std::vector<Candidate> all;
    for (const Mistake& mistake : mistakes) {
      for (const double size : mistake.sizes) all.push_back({&mistake, size});
    }
    drop_hopeless(all);
    fit_and_sort(all, Care::kQuick);
    std::vector<Candidate> best;
    for (const Candidate& one : all) {
      // A quick fit estimates no lever arm, so it says little against one.
      const bool has_room = best.size() < kFinalists || one.mistake->part == Part::kLeverArm;
      if (has_room && std::ranges::count(best, one.mistake, &Candidate::mistake) == 0)
        best.push_back(best.size() < 2 ? refined(one) : one);
    }
    fit_and_sort(best, Care::kCareful);
    return best;
  }

 private:
  void fit_and_sort(std::vector<Candidate>& candidates, Care care) const {
    if (options_.progress) options_.progress("estimating", 0);
    parallel_for(candidates.size(), options_.threads, [&](std::size_t k) {
      candidates[k].trial = trials_.fit(undoing_with(candidates[k]), care);
    });
    std::ranges::stable_sort(candidates, {}, [&](const Candidate& one) { return score(one); });
  }

  /// Those that make a glimpse of the logs fit far worse. That holds against a mistake only if it
  /// is the same all along the logs.
  void drop_hopeless(std::vector<Candidate>& candidates) const {
    constexpr std::size_t kMany = 10;
    constexpr double kFarWorse = 1.5;  // of deviance, for each fix
    if (candidates.size() < kMany) return;
    const double limit = trials_.fit(undoing_, Care::kGlimpse).deviance + kFarWorse;
    parallel_for(candidates.size(), options_.threads, [&](std::size_t k) {
      const Undoing undoing = undoing_with(candidates[k]);
      const bool steady = undoing.clock_rate == undoing_.clock_rate &&
                          undoing.step == undoing_.step && !undoing.long_lever_arm;
      if (steady) candidates[k].trial = trials_.fit(undoing, Care::kGlimpse);
    });
    std::erase_if(candidates, [&](const Candidate& one) {
      return std::isfinite(one.trial.deviance) && one.trial.deviance > limit;
    });
  }

  /// By bisection around the size.
  Candidate refined(Candidate best) const {
    constexpr int kHalvings = 4;
    double spread = best.mistake->spread;
    for (int count = 0; count < kHalvings && spread > 0; ++count, spread /= 2) {
      std::vector<Candidate> sides = {{best.mistake, best.size - spread},
                                      {best.mistake, best.size + spread}};
      fit_and_sort(sides, Care::kQuick);
      if (score(sides.front()) < score(best)) best = sides.front();
    }
    return best;
  }

  const Trials& trials_;
  const SmoothOptions& options_;
  Undoing undoing_;
  mutable std::map<Care, Trial> vague_;
};

/// Whether undoing the mistake does more than to hide the IMU, or to soak up a receiver's errors.
bool is_believable(const Candidate& one, const Trial& before, const Search& search,
                   const Trials& trials, const SmoothOptions& options) {
  constexpr double kLongArm = 3;      // m; a shorter one is a warning of the full fit
  constexpr double kLongestArm = 40;  // m; a longer one is soaking up a glitch of the receiver
  const double gain = search.score(before) - search.score(one);
  const auto fixes = static_cast<double>(trials.fixes());
  if (!(gain > kLeastGain + kLeastGainAFix * fixes) || std::abs(one.size) < one.mistake->least_size)
    return false;
  if (one.mistake->part == Part::kLeverArm) {
    const double length = (one.trial.lever_arm - options.calibration.lever_arm).norm();
    return length > kLongArm && length < kLongestArm &&
           std::abs(one.trial.time_offset) < kSmoothedLag;
  }
  // A mistake in the accelerometer's size leaves any other in place, so it need not win outright.
  if (one.mistake->part != Part::kAccel &&
      search.score(one) > search.score(search.vague(Care::kCareful)))
    return false;
  Undoing undoing = search.undoing_with(one);
  if (undoing.gyro.norm() >= search.undoing().gyro.norm() || before.bias_cost > kSuspectBias)
    return true;
  // A very noisy gyro is best ignored too. One of the wrong scale shows the turns.
  undoing.gyro.setZero();
  return search.score(one.trial) < search.score(trials.fit(undoing, Care::kCareful)) - kAsLikely;
}

std::string doubt_of(const std::vector<Candidate>& ranked, const Search& search) {
  const auto charge = [](const Candidate& one) { return one.mistake->charge(one.size, one.trial); };
  const Charge first = charge(ranked.front());
  std::string out = fmt::format("By the motion, {}; {}.", first.cause, first.remedy);
  for (const Candidate& other : std::span(ranked).subspan(1)) {
    if (search.score(other) > search.score(ranked.front()) + kAsLikely) break;
    out += fmt::format(" It would look the same if {}; then {}.", charge(other).cause,
                       charge(other).remedy);
  }
  return out;
}

std::string unexplained(const ImuLog& imu, double misfit) {
  constexpr double kSlowImu = 0.09;  // s; about 10 Hz, which misses the sway of most vehicles
  const double step = usual_step(imu.samples);
  return fmt::format(
      "The IMU's motion does not match the fixes': the errors are {:.1f} times what cautious noise "
      "allows, and no usual mistake explains them. {}Check that both logs are of the same run, and "
      "look at their units and clocks with `certinav inspect`.",
      std::sqrt(misfit),
      step > kSlowImu
          ? fmt::format("At {:.2g} Hz, the IMU may be too slow for the motion. ", 1 / step)
          : "");
}

bool is_unexplained(const Trial& trial, const Search& search) {
  if (!std::isfinite(trial.misfit) || trial.misfit < kSuspectMisfit) return false;
  return trial.misfit > kUnexplainedMisfit ||
         trial.deviance - search.vague(Care::kQuick).deviance > kUselessImu;
}

/// Coordinates in another unit are other data, whose likelihoods cannot be compared. What can be is
/// how much a heeded IMU gains over a vague one.
std::vector<Candidate> mistaken_coordinates(const std::vector<Mistake>& mistakes,
                                            const Trial& as_given, const Search& search,
                                            const Trials& trials) {
  const auto gain = [&](const Trial& vague, const Trial& heeded) {
    return search.score(vague) - search.score(heeded);
  };
  std::vector<Candidate> best;
  double most = 0;
  for (const Mistake& mistake : mistakes) {
    if (mistake.part != Part::kCoordinates) continue;
    Undoing undoing;
    mistake.undo(undoing, 0);
    const Trial trial = trials.fit(undoing, Care::kCareful);
    // Sound velocities make the IMU gain under either reading, but then only one of them fits.
    const bool fits_better = as_given.misfit > 2 * std::max(trial.misfit, kSuspectMisfit);
    const double needed =
        2 * kLeastGain +
        (fits_better ? 0 : std::max(gain(search.vague(Care::kCareful), as_given), 0.0));
    if (const double own = gain(trials.fit(with_vague_imu(undoing), Care::kCareful), trial);
        own > std::max(needed, most)) {
      most = own;
      best = {{&mistake, 0, trial}};
    }
  }
  return best;
}

/// Undoes the first of the `ranked` mistakes, and records its correction or a doubt.
void convict(std::vector<Candidate> ranked, bool may_correct, Search& search, Diagnosis& out) {
  const Candidate best = ranked.front();
  const Mistake& mistake = *best.mistake;
  const Charge charge = mistake.charge(best.size, best.trial);
  const double former_scale = search.undoing().gyro.x();
  search.accept(best);
  // Another size of the same mistake is no rival.
  std::erase_if(ranked, [&](const Candidate& other) {
    return other.mistake != &mistake && other.mistake->part == mistake.part &&
           other.mistake->spread > 0;
  });
  const bool alone = ranked.size() == 1 || search.score(ranked[1]) > search.score(best) + kAsLikely;
  if (charge.action.empty() || !alone || !may_correct || best.trial.misfit > kCorrectedMisfit) {
    out.doubts.push_back(doubt_of(ranked, search));
    return;
  }
  out.warnings.push_back(fmt::format("By the motion, {}; {}. To say so yourself, {}.", charge.cause,
                                     charge.action, charge.remedy));
  out.gyro_scale *= search.undoing().gyro.x() / former_scale;
  out.radians = out.radians || mistake.part == Part::kCoordinates;
  if (mistake.part == Part::kClock)
    out.shift = best.size + (mistake.spread > 0 ? best.trial.time_offset : 0);
}

}  // namespace

Diagnosis diagnose(const CheckedPair& logs, bool strained) {
  constexpr int kMostMistakes = 3;
  Diagnosis out;
  out.doubts = dead_axes(logs.imu);
  std::vector<std::string> unread;
  const Trials trials(logs.imu, to_local(logs.gnss, logs.options, unread), logs.options);
  out.searched = trials.fixes() == 0 || !out.doubts.empty();
  if (out.searched) return out;
  std::vector<Mistake> mistakes = mistakes_of_size(logs);
  Search search(trials, logs.options);
  if (!strained && std::ranges::none_of(mistakes, &Mistake::suggested) &&
      !search.is_suspect(trials.fit({}, Care::kQuick)))
    return out;

  Trial trial = trials.fit({}, Care::kCareful);
  const std::vector<Candidate> found = mistaken_coordinates(mistakes, trial, search, trials);
  if (!found.empty()) {
    trial = found.front().trial;
    convict(found, !strained, search, out);
  }
  std::vector<Part> named = {Part::kCoordinates};
  for (int count = 0; count < kMostMistakes; ++count) {
    const bool tries_all = (strained && out.doubts.empty()) || search.is_suspect(trial);
    if (tries_all && !out.searched) {
      for (const auto list : {mistakes_of_axes, mistakes_of_clocks})
        std::ranges::move(list(logs), std::back_inserter(mistakes));
      out.searched = true;
    }
    std::vector<Mistake> tried;
    std::ranges::copy_if(mistakes, std::back_inserter(tried), [&](const Mistake& mistake) {
      return (mistake.suggested || tries_all) && std::ranges::count(named, mistake.part) == 0;
    });
    const std::vector<Candidate> ranked = search.likeliest(tried);
    if (ranked.empty() || !is_believable(ranked.front(), trial, search, trials, logs.options))
      break;
    trial = ranked.front().trial;
    named.push_back(ranked.front().mistake->part);
    convict(ranked, !strained, search, out);
  }
  if (!out.searched || !is_unexplained(trial, search)) return out;
  out.unexplained = unexplained(logs.imu, trial.misfit);
  // On a straight road no unit shows the IMU's worth, but odd values confirm the misfit.
  const auto odd = std::ranges::find(mistakes, Part::kCoordinates, &Mistake::part);
  if (odd == mistakes.end() || !found.empty()) return out;
  const Charge charge = odd->charge(0, trial);
  out.doubts.insert(
      out.doubts.begin(),
      fmt::format(
          "The IMU's motion does not match the fixes', whose values suggest that {}; if so, {}.",
          charge.cause, charge.remedy));
  return out;
}

}  // namespace certinav
