#include "tuning/calibration.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "geometry/rotation.h"
#include "model/posterior.h"
#include "parallel.h"
#include "sdp/dense.h"
#include "tuning/calibration_system.h"

namespace certinav {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Use = ConstantGroup::Use;

constexpr double kClearEvidence = 12;  // twice the log of the Bayes factor: odds of 400 to 1

constexpr std::size_t kOffsetGroup = 0;
constexpr std::size_t kDriftGroup = 1;

/// Whether each group is estimated.
using Choice = std::vector<char>;
constexpr char kOnTrial = 2;  // estimated only to see what that would change

/// The posterior of the chosen constants; the others stay where they are.
struct ConstantFit {
  VectorXd step;
  MatrixXd covariance;
  double length;    ///< of the step, in sigmas
  double evidence;  ///< twice the log of the marginal likelihood, up to a constant

  double sigma(int index) const { return std::sqrt(covariance(index, index)); }
};

class ConstantFits {
 public:
  /// Any choice among the `wanted` groups can be fitted.
  ConstantFits(const Model& model, const Solution& solution, const Choice& wanted)
      : model_(model),
        equations_(factor_posterior(model.logs, solution.problem, solution.state)),
        system_(calibration_system(model, solution, equations_, prior_sigmas(wanted))) {}

  const NormalEquations& equations() const { return equations_; }
  CalibrationSystem& system() { return system_; }

  ConstantFit fit(const Choice& choice) const {
    const VectorXd sigmas = prior_sigmas(choice);
    MatrixXd root = sigmas.asDiagonal() * system_.hessian * sigmas.asDiagonal();
    // The relative part covers the rounding of a difference between large, stiff terms.
    const VectorXd diagonal = (1 + 1e-9) * root.diagonal().array().abs() + 1;
    root.diagonal() = diagonal;
    VectorXd score = sigmas.cwiseProduct(system_.gradient);
    for (const PlacedGroup& group : model_.logs.groups) {
      if (sigmas[group.first] == 0) continue;
      score.segment(group.first, group.size()) +=
          (model_.decisions.constants.values.segment(group.first, group.size()) - group.start) /
          sigmas[group.first];
    }
    if (!sdp::cholesky(root)) {
      root = diagonal.cwiseSqrt().asDiagonal();
      score.setZero();
    }
    MatrixXd spread = sigmas.asDiagonal();
    sdp::divide_right(root, sdp::Op::kTransposed, spread);
    sdp::divide_left(root, sdp::Op::kPlain, score);
    return {-sdp::product(spread, score), sdp::symmetric_product(spread, spread), score.norm(),
            score.squaredNorm() - 2 * root.diagonal().array().log().sum()};
  }

 private:
  VectorXd prior_sigmas(const Choice& choice) const {
    // An offset that the motion does not show is seldom larger than this.
    constexpr double kHiddenOffset = 0.1;  // s
    VectorXd out = VectorXd::Zero(model_.logs.constant_count());
    for (std::size_t index = 0; index < choice.size(); ++index) {
      const PlacedGroup& group = model_.logs.groups[index];
      if (choice[index] != 0) out.segment(group.first, group.size()).setConstant(group.sigma);
    }
    if (choice[kOffsetGroup] == kOnTrial) out[constant::kTimeOffset] = kHiddenOffset;
    return out;
  }

  const Model& model_;
  NormalEquations equations_;
  CalibrationSystem system_;
};

Choice with_group(Choice choice, std::size_t group) {
  if (choice[group] == 0) choice[group] = kOnTrial;
  return choice;
}

Choice with_use(Choice choice, const Logs& logs, Use use) {
  for (std::size_t index = 0; index < choice.size(); ++index) {
    if (logs.groups[index].use == use) choice[index] = 1;
  }
  return choice;
}

/// Takes up the group with the clearest evidence, again and again. One that is only suggested, as a
/// lever arm is, is allowed for while judging, so that no other constant is made to stand in for
/// it.
Choice take_up_groups(const Logs& logs, const ConstantFits& fits, Choice choice) {
  for (;;) {
    const Choice allowed = with_use(choice, logs, Use::kSuggested);
    double best = fits.fit(allowed).evidence + kClearEvidence;
    std::optional<std::size_t> taken;
    for (std::size_t index = 0; index < choice.size(); ++index) {
      if (logs.groups[index].use != Use::kOnEvidence || choice[index] != 0) continue;
      if (index == kDriftGroup && choice[kOffsetGroup] == 0) continue;
      const double evidence = fits.fit(with_group(allowed, index)).evidence;
      if (evidence > best) std::tie(best, taken) = std::pair(evidence, index);
    }
    if (!taken) return choice;
    choice[*taken] = 1;
  }
}

/// About how fast a keyframe's attitude, velocity and position change, as a tangent vector.
Vector9d keyframe_rates(const Logs& logs, const Solution& solution, std::size_t keyframe) {
  const std::vector<NavState>& states = solution.state.keyframes;
  const std::size_t before = keyframe == 0 ? 0 : keyframe - 1;
  const std::size_t after = std::min(keyframe + 1, states.size() - 1);
  const double span = solution.layout().times[after] - solution.layout().times[before];
  // Keyframes are too far apart to show a fast spin, so the turn is the gyro's.
  const std::vector<ImuSample>& samples = logs.imu.samples;
  const ImuSample& sample = *std::ranges::lower_bound(
      samples.begin(), samples.end() - 1,
      solution.increments.correction.stamp(solution.layout().times[keyframe]), {},
      &ImuSample::time);
  Vector9d out;
  out << sample.gyro - solution.state.biases[solution.layout().blocks[before]].head<3>(),
      (states[after].velocity - states[before].velocity) / span, states[keyframe].velocity;
  return out;
}

/// The system keeps each keyframe at its IMU sample, but the output keeps it at its GNSS time.
void keep_at_gnss_times(const Model& model, const Solution& solution, ConstantFits& fits) {
  std::vector<VectorXd>& responses = fits.system().responses;
  const std::vector<double>& times = solution.layout().times;
  for (std::size_t k = 0; k < times.size() && responses[constant::kTimeOffset].size() > 0; ++k) {
    const Eigen::Index at = fits.equations().keyframe_offset(k);
    const Vector9d rates = keyframe_rates(model.logs, solution, k);
    responses[constant::kTimeOffset].segment<9>(at) += rates;
    responses[constant::kClockDrift].segment<9>(at) += (times[k] - model.logs.middle()) * rates;
  }
}

std::vector<VectorXd> modes_of(MatrixXd covariance, const std::vector<VectorXd>& responses,
                               int threads) {
  constexpr double kNegligible = 1e-4;  // of an eigenvalue of the correlations
  const VectorXd sigmas = covariance.diagonal().cwiseMax(1e-300).cwiseSqrt();
  covariance = sigmas.cwiseInverse().asDiagonal() * covariance * sigmas.cwiseInverse().asDiagonal();
  const VectorXd variances = sdp::eigen_decompose(covariance);
  std::vector<VectorXd> modes((variances.array() > kNegligible).count());
  parallel_for(modes.size(), threads, [&](std::size_t index) {
    const Eigen::Index column = variances.size() - 1 - static_cast<Eigen::Index>(index);
    for (Eigen::Index c = 0; c < sigmas.size(); ++c) {
      if (responses[c].size() == 0) continue;
      if (modes[index].size() == 0) modes[index].setZero(responses[c].size());
      modes[index] +=
          std::sqrt(variances[column]) * sigmas[c] * covariance(c, column) * responses[c];
    }
  });
  return modes;
}

std::vector<std::string> notes_on(const Model& model, const ConstantFits& fits) {
  constexpr double kNotable = 0.1;  // prior sigmas
  const Constants& constants = model.decisions.constants;
  const double evidence = fits.fit(constants.estimated).evidence;
  std::vector<std::string> notes;
  if (model.logs.groups[kOffsetGroup].use == Use::kEstimated &&
      constants.estimated[kOffsetGroup] == 0) {
    notes.emplace_back(
        "The motion does not show the time offset, so it was taken as zero. Give --time-offset if "
        "you know it.");
  }
  std::string found;
  for (std::size_t index = 0; index < model.logs.groups.size(); ++index) {
    const PlacedGroup& group = model.logs.groups[index];
    const VectorXd values = constants.values.segment(group.first, group.size());
    if (group.use == Use::kOnEvidence && constants.estimated[index] != 0)
      found += (found.empty() ? "" : "; ") + group.describe(values);
    if (group.use != Use::kSuggested || (constants.estimated[kOffsetGroup] != 0 &&
                                         constants.values[constant::kTimeOffset] > kSmoothedLag))
      continue;
    const ConstantFit with = fits.fit(with_group(constants.estimated, index));
    const VectorXd change = with.step.segment(group.first, group.size());
    if (with.evidence > evidence + 2 * kClearEvidence && change.norm() > kNotable * group.sigma)
      notes.push_back(group.describe(values + change));
  }
  if (!found.empty())
    notes.push_back(fmt::format("The residuals showed, and the model allows for: {}.", found));
  return notes;
}

}  // namespace

CalibrationStep step_constants(const Model& model, const Solution& solution, TakeUp take_up) {
  constexpr double kVagueOffset = 0.05;  // s
  constexpr double kShown = 2.5;         // sigmas from zero, for an offset that is that vague
  const Logs& logs = model.logs;
  CalibrationStep out{model.decisions.constants};
  Choice& choice = out.constants.estimated;
  choice = with_use(choice, logs, Use::kEstimated);
  if (out.constants.offset_hidden) choice[kOffsetGroup] = 0;
  Choice wanted = choice;
  if (take_up == TakeUp::kAll)
    wanted = with_use(with_use(choice, logs, Use::kOnEvidence), logs, Use::kSuggested);
  for (const PlacedSeries& series : logs.series) {
    if (take_up != TakeUp::kLags || !series->lag || series->records.empty()) continue;
    auto index = static_cast<std::size_t>(
        std::ranges::find(logs.groups, series.first_constant, &PlacedGroup::first) -
        logs.groups.begin());
    for (const ConstantGroup& group : series.sensor->constants()) {
      if (group.use == Use::kOnEvidence) wanted[index] = 1;
      ++index;
    }
  }
  if (std::ranges::count(wanted, 0) == std::ssize(wanted)) return out;
  ConstantFits fits(model, solution, wanted);
  if (take_up != TakeUp::kNone) choice = take_up_groups(logs, fits, choice);
  ConstantFit fit = fits.fit(choice);

  const double offset = out.constants.values[constant::kTimeOffset];
  const double sigma = fit.sigma(constant::kTimeOffset);
  if (sigma > kVagueOffset && std::abs(offset + fit.step[constant::kTimeOffset]) < kShown * sigma) {
    // The motion does not show the offset, so it goes back to zero.
    choice[kOffsetGroup] = 0;
    fits.system().gradient -= offset * fits.system().hessian.col(constant::kTimeOffset);
    fit = fits.fit(choice);
    fit.step[constant::kTimeOffset] = -offset;
    if (offset != 0) fit.length = std::max(fit.length, 1.0);
  } else {
    double excess = 1;
    for (const PlacedGroup& group : logs.groups)
      excess =
          std::max(excess, fit.step.segment(group.first, group.size()).norm() / group.longest_step);
    fit.step /= excess;
  }
  out.length = fit.length;
  // A step that is lost in the constants' own uncertainty is not worth a pre-integration.
  if (fit.length > 0.5) out.constants.values += fit.step;
  return out;
}

double time_offset_sigma(const Model& model, const Solution& solution) {
  const Choice& choice = model.decisions.constants.estimated;
  return ConstantFits(model, solution, choice).fit(choice).sigma(constant::kTimeOffset);
}

CalibrationSpread calibration_spread(const Model& model, const Solution& solution) {
  constexpr double kPriorOdds = 1.0 / 3;  // that a constant which was left alone is not zero
  const Logs& logs = model.logs;
  const Choice& choice = model.decisions.constants.estimated;
  Choice wanted = choice;
  for (std::size_t index = 0; index < wanted.size(); ++index) {
    if (logs.groups[index].use != Use::kHeld) wanted = with_group(wanted, index);
  }
  if (std::ranges::count(wanted, 0) == std::ssize(wanted))
    return {{}, VectorXd::Zero(logs.constant_count()), {}};
  ConstantFits fits(model, solution, wanted);
  const ConstantFit fit = fits.fit(choice);
  MatrixXd covariance = fit.covariance;
  for (std::size_t index = 0; index < wanted.size(); ++index) {
    if (wanted[index] == choice[index] || logs.groups[index].use == Use::kSuggested) continue;
    const ConstantFit with = fits.fit(with_group(choice, index));
    const double chance = 1 / (1 + std::exp((fit.evidence - with.evidence) / 2) / kPriorOdds);
    const VectorXd shift = with.step - fit.step;
    covariance +=
        chance * (with.covariance - fit.covariance + shift.lazyProduct(shift.transpose()));
  }
  keep_at_gnss_times(model, solution, fits);
  return {modes_of(covariance, fits.system().responses, logs.options.threads),
          fit.covariance.diagonal().cwiseSqrt(), notes_on(model, fits)};
}

}  // namespace certinav
