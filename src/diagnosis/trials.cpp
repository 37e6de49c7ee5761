#include "diagnosis/trials.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "factors/cost.h"
#include "initialisation/bias_search.h"
#include "initialisation/first_guess.h"
#include "initialisation/lag_search.h"
#include "measurements/gnss.h"
#include "model/layout.h"
#include "parallel.h"
#include "sensors/statistics.h"
#include "tuning/calibration.h"
#include "tuning/noise_fit.h"
#include "tuning/stated_noise.h"

namespace certinav {
namespace {

constexpr std::size_t kWindow = 6;  // edges that share a scale
constexpr double kTails = 8;        // the degrees of freedom of that scale's Student-t

constexpr double kGoodFit = 1;  // of misfit; below it, no other minimum is looked for

/// What stands for a cost over some rows, when their common scale is uncertain.
double heavy_tailed(double cost, double rows) {
  return (kTails + rows) * std::log1p(cost / kTails);
}

double rows_of(const Model& model, std::size_t first_edge, std::size_t end_edge) {
  double rows = 0;
  for (std::size_t index = 0; index < model.logs.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<std::size_t>& firsts = model.increments.first_records[index];
    for (std::size_t r = firsts[first_edge]; r < firsts[end_edge]; ++r)
      rows += std::isfinite(series.records[r].floor[0]) ? series.rows : 0;
  }
  return rows;
}

Trial scored(const Model& model, const Solution& solution) {
  const Problem& problem = solution.problem;
  const Likelihood likelihood = likelihood_of(model, problem, solution.state);
  Trial out;
  out.bias_cost =
      problem.bias_weights.cwiseProduct(solution.state.biases[0] - problem.bias_mean).squaredNorm();
  // A bias that wanders is seen by few fixes, so it has no scale of its own.
  double deviance = likelihood.deviance - likelihood.least_cost + heavy_tailed(out.bias_cost, 6);
  const double walk =
      (bias_cost(problem, solution.state) - out.bias_cost) / static_cast<double>(model.edges());
  std::vector<double> misfits;
  for (std::size_t first = 0; first < model.edges(); first += kWindow) {
    const std::size_t end = std::min(first + kWindow, model.edges());
    double cost = 0;
    for (std::size_t k = first; k < end; ++k) cost += edge_cost(problem, solution.state, k) + walk;
    const double rows = rows_of(model, first, end);
    deviance += heavy_tailed(cost, rows);
    if (rows > 0) misfits.push_back(cost / rows);
  }
  const std::vector<std::size_t>& firsts = model.increments.first_records[gnss_series::kHorizontal];
  out.deviance = deviance / static_cast<double>(firsts.back() - firsts.front());
  out.misfit = quantile(misfits, 2.0 / 3);
  out.time_offset = model.decisions.constants.values[constant::kTimeOffset] -
                    model.logs.options.calibration.time_offset.value_or(0);
  out.lever_arm = model.decisions.constants.values.segment<3>(constant::kImuCount);
  return out;
}

/// The whole of each stated sigma may be white. What the fixes' roughness leaves of it may be slow
/// as well.
SeriesNoise trial_noise(const Logs& logs, std::size_t index) {
  constexpr double kWhite = 1.1, kLeastSlow = 0.1, kMostSlow = 0.7;  // stated sigmas
  SeriesNoise noise = starting_noise(*logs.series[index]);
  const std::vector<Fix>& fixes = logs.fixes();
  const int axis = logs.series[index]->vertical ? 2 : 0;
  const double rough =
      roughness(fixes, &Fix::position)[axis / 2] /
      median(survey(fixes.size(), [&](std::size_t k) { return fixes[k].position.sigma(axis); }));
  for (ErrorFigures& figures : noise.grades) {
    if (axis == 2 && logs.gnss->assumed_height) continue;
    figures.white = kWhite;
    figures.slow = std::clamp(1 - rough * rough, kLeastSlow, kMostSlow);
  }
  return noise;
}

/// With `searches_lag`, it starts from the time offset that a search finds, and gives up if that is
/// zero.
Trial fit_logs(const Logs& logs, const Undoing& undoing, Care care, bool searches_lag) {
  constexpr double kVagueShare = 0.3;  // of the signal, over a second
  constexpr int kMostSteps = 5;
  constexpr double kShortStep = 3;  // sigmas
  Decisions decisions = with_stated_sensors(logs);
  decisions.noise.imu = cautious_imu_noise(logs);
  for (InertialNoise& noise : decisions.noise.imu)
    noise.motion = undoing.vague_imu ? kVagueShare : noise.motion;
  for (std::size_t index = 0; index < logs.series.size(); ++index)
    decisions.noise.series[index] = trial_noise(logs, index);
  const auto offset = [&]() -> double& {
    return decisions.constants.values[constant::kTimeOffset];
  };
  Solution solution;
  const auto model = [&] { return Model{logs, decisions, solution.increments}; };
  const auto lay_out = [&] {
    const Layout layout = layout_on(place_keyframes(logs, offset()), logs.options);
    decisions = with_keyframes(std::move(decisions), layout.times);
    solution = pose(logs, decisions, layout, state_on_fixes(logs, layout));
  };
  lay_out();
  if (searches_lag) {
    offset() = search_time_offset(model());
    if (offset() == 0) return {};
    lay_out();
  }
  solution.state = first_guess(model(), solution);
  solution = solve(logs, decisions, std::move(solution), Effort::kBrief);
  if (care != Care::kCareful) return scored(model(), solution);
  // Constants that are fitted at a wrong minimum would hide the right one.
  if (scored(model(), solution).misfit > kGoodFit)
    solution = search_gyro_bias(logs, decisions, std::move(solution)).best;
  for (int count = 0; count < kMostSteps; ++count) {
    CalibrationStep step = step_constants(model(), solution, TakeUp::kLags);
    decisions.constants = std::move(step.constants);
    solution = solve(logs, decisions, std::move(solution), Effort::kBrief);
    if (step.length < kShortStep) break;
  }
  return scored(model(), solution);
}

/// Empty if the IMU covers too little of the excerpt.
std::optional<Trial> fit_excerpt(const ImuLog& imu, LocalFixes gnss, SmoothOptions options,
                                 const Undoing& undoing, Care care) {
  constexpr double kLongArm = 10;  // m; the prior's sigma, for a mast or a long vehicle
  const double offset = options.calibration.time_offset.value_or(0);
  const double start = gnss.fixes.front().time - offset, end = gnss.fixes.back().time - offset;
  ImuLog samples = undone(imu, undoing, start, end);
  const auto covered = std::ranges::count_if(gnss.fixes, [&](const Fix& fix) {
    const auto next =
        std::ranges::lower_bound(samples.samples, fix.time - offset, {}, &ImuSample::time);
    return next != samples.samples.end() && next->time < fix.time - offset + 1;
  });
  if (3 * covered < 2 * std::ssize(gnss.fixes)) return std::nullopt;
  options.calibration.lever_arm += undoing.long_lever_arm.value_or(Eigen::Vector3d::Zero());
  Logs logs = make_screened_logs(std::move(samples), undone(std::move(gnss), undoing), options);
  PlacedGroup& arm = *std::ranges::find(logs.groups, constant::kImuCount, &PlacedGroup::first);
  arm.use = ConstantGroup::Use::kEstimated;
  if (undoing.long_lever_arm) arm.sigma = kLongArm;
  try {
    Trial trial = fit_logs(logs, undoing, care, false);
    if (care == Care::kCareful && !options.calibration.time_offset && trial.misfit > kGoodFit) {
      const Trial lagged = fit_logs(logs, undoing, care, true);
      if (lagged.deviance < trial.deviance) trial = lagged;
    }
    return std::isfinite(trial.deviance) ? trial : Trial();
  } catch (const std::runtime_error&) {
    return Trial();  // a reading of the logs that is too absurd to be solved
  }
}

}  // namespace

Trials::Trials(const ImuLog& imu, const LocalFixes& gnss, const SmoothOptions& options)
    : imu_(imu),
      excerpts_(choose_excerpts(imu, gnss, options.calibration.time_offset.value_or(0))) {
  // The user's noise figures are left out, as they may be what is wrong.
  options_.gravity = options.gravity;
  options_.bias = {options.bias.mean, options.bias.gyro_sigma, options.bias.accel_sigma, {}};
  options_.calibration = options.calibration;
  options_.threads = options.threads;
  if (!excerpts_.empty()) glimpse_ = liveliest_part(excerpts_[excerpts_.size() / 2]);
}

std::size_t Trials::fixes() const {
  std::size_t count = 0;
  for (const LocalFixes& excerpt : excerpts_) count += excerpt.fixes.size();
  return count;
}

Trial Trials::fit(const Undoing& undoing, Care care) const {
  if (care == Care::kGlimpse)
    return fit_excerpt(imu_, glimpse_, options_, undoing, care).value_or(Trial());
  std::vector<std::optional<Trial>> each(excerpts_.size());
  parallel_for(each.size(), options_.threads, [&](std::size_t k) {
    each[k] = fit_excerpt(imu_, excerpts_[k], options_, undoing, care);
  });
  Trial out{0, 0};
  double fixes = 0;
  for (std::size_t k = 0; k < each.size(); ++k) {
    const std::optional<Trial>& own = each[k];
    if (!own) continue;
    const auto count = static_cast<double>(excerpts_[k].fixes.size());
    fixes += count;
    out.deviance += count * own->deviance;
    out.misfit = std::max(out.misfit, own->misfit);
    out.bias_cost = std::max(out.bias_cost, own->bias_cost);
    out.time_offset += count * own->time_offset;
    out.lever_arm += count * own->lever_arm;
  }
  if (2 * fixes <= static_cast<double>(this->fixes())) return {};
  // An excerpt that the IMU no longer covers counts as it did, or losing a bad one would be a gain.
  double scored = fixes;
  for (std::size_t k = 0; k < each.size(); ++k) {
    if (each[k]) continue;
    const std::optional<Trial> given =
        fit_excerpt(imu_, excerpts_[k], options_, {.vague_imu = undoing.vague_imu}, care);
    if (!given || !std::isfinite(given->deviance)) continue;
    scored += static_cast<double>(excerpts_[k].fixes.size());
    out.deviance += static_cast<double>(excerpts_[k].fixes.size()) * given->deviance;
  }
  out.deviance /= scored;
  out.time_offset /= fixes;
  out.lever_arm /= fixes;
  // Each excerpt has its own time offset, which must not absorb a step between two of them.
  constexpr double kOffsetSigma = 0.15, kDriftSigma = 3e-4;  // s, and s/s
  const double span = excerpts_.back().fixes.back().time - excerpts_.front().fixes.front().time;
  for (const std::optional<Trial>& own : each) {
    if (!own) continue;
    const double stray = (own->time_offset - out.time_offset) / (kOffsetSigma + kDriftSigma * span);
    out.deviance += stray * stray / fixes;
  }
  return out;
}

}  // namespace certinav
