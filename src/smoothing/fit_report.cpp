#include "smoothing/fit_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "factors/linear.h"
#include "measurements/gnss.h"
#include "model/edge_rows.h"
#include "sensors/statistics.h"
#include "smoothing/assessment.h"
#include "smoothing/doubts.h"
#include "tuning/stated_noise.h"

namespace certinav {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;

/// For each series, each reading less its estimate. It is zero outside the trajectory.
std::vector<std::vector<Vector2d>> reading_errors(const Model& model, const Solution& solution) {
  std::vector<std::vector<Vector2d>> out;
  for (const PlacedSeries& series : model.logs.series)
    out.emplace_back(series->records.size(), Vector2d::Zero());
  for_each_edge(model.logs, model.edges(), [&](std::size_t k) {
    const EdgeRows edge = edge_rows(model, k);
    const LinearRow values =
        linear_values(edge_point(solution.problem, solution.state, k), edge.rows.cols());
    for (const Channel& channel : edge.channels) {
      for (int row = channel.begin; row < channel.end; ++row) {
        if (edge.steps[row].moment == nullptr) continue;
        out[channel.series][edge.steps[row].record][channel.row] = -edge.rows.row(row).dot(values);
      }
    }
  });
  return out;
}

/// Why a reading counts for next to nothing; empty if it does count.
std::string why_set_aside(const Model& model, std::size_t index, std::size_t r,
                          const Vector2d& error) {
  constexpr double kDisplaced = 25;  // times the variance: five sigmas
  const Series& series = *model.logs.series[index];
  const Record& record = series.records[r];
  const Inflation& inflation = model.weights.series[index][r];
  if (record.flawed) return fmt::format("its {} is no measurement", series.name);
  if (inflation.outlier) return fmt::format("its {} is an outlier", series.name);
  const double variance =
      std::max(total_variance(record, model.noise.series[index], 0), std::pow(record.sigma[0], 2));
  if (inflation.level > 0 && error.squaredNorm() > kDisplaced * variance)
    return fmt::format("its {} is in a displaced run", series.name);
  if (inflation.wander > 0 && error.squaredNorm() > kDisplaced * variance)
    return fmt::format("its {} has wandered off", series.name);
  return "";
}

double used_sigma(const Model& model, std::size_t index, std::size_t r, int row) {
  const Inflation& inflation = model.weights.series[index][r];
  const bool listed = inflation.outlier || std::isinf(inflation.white);
  return std::sqrt(
      total_variance(model.logs.series[index]->records[r], model.noise.series[index], row) +
      inflation.episode() + inflation.scatter + (listed ? 0 : inflation.white));
}

std::vector<FixResidual> fix_residuals(const Model& model, const Solution& solution,
                                       const std::vector<std::vector<Vector2d>>& errors) {
  using namespace gnss_series;
  const std::vector<std::size_t>& firsts = model.increments.first_records[kHorizontal];
  const Vector3d arm = model.increments.constants.segment<3>(constant::kImuCount);
  std::vector<FixResidual> out(firsts.back() - firsts.front());
  for_each_edge(model.logs, model.edges(), [&](std::size_t k) {
    const EdgeIncrements& edge = model.increments.edges[k];
    for (std::size_t r = firsts[k]; r < firsts[k + 1]; ++r) {
      const Fix& fix = model.logs.fixes()[r];
      const NavState there =
          bridged_state(std::ranges::lower_bound(edge.moments, fix.time, {}, &Moment::time)->bridge,
                        edge.imu, edge_point(solution.problem, solution.state, k));
      FixResidual& own = out[r - firsts.front()];
      own = {fix.stamp,
             fix.position.value,
             fix.position.value - there.position - there.rotation * arm,
             {used_sigma(model, kHorizontal, r, 0), used_sigma(model, kHorizontal, r, 1),
              used_sigma(model, kHeight, r, 0)}};
      own.quality = fix.quality;
      if (fix.flaw == Flaw::kFrozen) own.reason = "its position is frozen";
      if (fix.flaw == Flaw::kImpossible) own.reason = "no vehicle could have reached its position";
      for (int series = 0;
           series < (fix.velocity.present() ? kCount : kHorizontalVelocity) && own.reason.empty();
           ++series)
        own.reason = why_set_aside(model, series, r, errors[series][r]);
      own.rejected = !own.reason.empty();
      if (!fix.velocity.present()) continue;
      const Vector2d& horizontal = errors[kHorizontalVelocity][r];
      own.velocity_error =
          Vector3d(horizontal.x(), horizontal.y(), errors[kVerticalVelocity][r].x());
    }
  });
  return out;
}

std::vector<AidFit> aid_residuals(const Model& model,
                                  const std::vector<std::vector<Vector2d>>& errors) {
  std::vector<AidFit> out;
  for (std::size_t index = gnss_series::kCount; index < model.logs.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<std::size_t>& firsts = model.increments.first_records[index];
    AidFit& fit = out.emplace_back(AidFit{series.name, series.unit, {}});
    for (std::size_t r = firsts.front(); r < firsts.back(); ++r) {
      fit.residuals.push_back({series.records[r].time, errors[index][r].x(),
                               used_sigma(model, index, r, 0),
                               !why_set_aside(model, index, r, errors[index][r]).empty()});
    }
  }
  return out;
}

/// A sentence for each series that is mostly far from the estimate.
std::vector<std::string> doubted_series(const Model& model,
                                        const std::vector<std::vector<Vector2d>>& errors) {
  constexpr double kMost = 0.7;  // a vehicle may stand, where any reading fits, for much of a log
  std::vector<std::string> out;
  for (std::size_t index = 0; index < errors.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<std::size_t>& firsts = model.increments.first_records[index];
    const double usual =
        quantile(survey(firsts.back() - firsts.front(),
                        [&](std::size_t r) { return errors[index][firsts.front() + r].norm(); }),
                 kMost);
    if (usual <= series.largest_usual_error) continue;
    out.push_back(fmt::format("The {} is often {:.2g} {} from what the other sensors show. {}",
                              series.name, usual, series.unit, series.remedy));
  }
  return out;
}

std::vector<Interval> find_outages(const Logs& logs, const std::vector<FixResidual>& fixes) {
  const double shortest = shortest_outage(logs.fixes());
  std::vector<Interval> out;
  for (std::size_t k = 1; k < fixes.size(); ++k) {
    if (fixes[k].time - fixes[k - 1].time > shortest)
      out.push_back({fixes[k - 1].time, fixes[k].time});
  }
  return out;
}

bool is_shocked(const Model& model, std::size_t k) {
  return model.shock(k, kGyro) + model.shock(k, kAccel) > 0;
}

/// The faults and shocks within the trajectory, on the GNSS clock. Those that overlap are merged.
std::vector<Interval> list_imu_faults(const Model& model) {
  const Layout& layout = model.increments.layout;
  std::vector<Interval> all =
      stretches_where(layout, [&](std::size_t k) { return is_shocked(model, k); });
  for (const ImuFault& fault : model.logs.faults) {
    const double start =
        std::max(model.increments.correction.true_time(fault.start), layout.times.front());
    const double end =
        std::min(model.increments.correction.true_time(fault.end), layout.times.back());
    if (fault.notable && start < end) all.push_back({start, end});
  }
  std::ranges::sort(all, {}, &Interval::start);
  std::vector<Interval> out;
  for (const Interval& each : all) {
    if (out.empty() || out.back().end < each.start) out.push_back(each);
    out.back().end = std::max(out.back().end, each.end);
  }
  return out;
}

std::vector<Vibration> vibration_of(const Model& model) {
  // The profile measures vibration on means over this time, or on single samples if they are
  // slower.
  const double group = std::max(0.01, usual_step(model.logs.imu.samples));
  const std::vector<double>& times = model.increments.layout.times;
  std::vector<Vibration> out;
  for (std::size_t k = 0; k < model.edges(); ++k) {
    const std::array<Excitation, 2>& under = model.increments.edges[k].activity.sensors;
    out.push_back({(times[k] + times[k + 1]) / 2, std::sqrt(under[kGyro].vibration / group),
                   std::sqrt(under[kAccel].vibration / group)});
  }
  return out;
}

/// The IMU and the priors fix all but the first keyframe, so the other rows are the surplus.
double degrees_of_freedom(const Model& model) {
  double rows = -9;
  for (std::size_t index = 0; index < model.logs.series.size(); ++index) {
    const Series& series = *model.logs.series[index];
    const std::vector<std::size_t>& firsts = model.increments.first_records[index];
    for (std::size_t r = firsts.front(); r < firsts.back(); ++r) {
      for (int row = 0; row < series.rows; ++row)
        rows += std::isfinite(series.records[r].floor[row] + model.weights.series[index][r].white)
                    ? 1
                    : 0;
    }
  }
  // At rest, a keyframe's nine numbers are known.
  for (std::size_t k = 0; k < model.edges(); ++k) rows += model.rest(k) ? 9 : 0;
  return std::max(rows, 1.0);
}

void warn_of_unused(const Model& model, const Fit& fit, std::vector<std::string>& warnings) {
  const Logs& logs = model.logs;
  const auto note = [&](auto count, std::size_t of, std::string_view what) {
    if (count > 0) warnings.push_back(fmt::format("{} of {} {}.", count, of, what));
  };
  note(logs.fixes().size() - fit.fixes.size(), logs.fixes().size(),
       "fixes lie outside the IMU log, and were left out");
  const auto used =
      std::span(logs.fixes()).subspan(model.increments.first_records[0].front(), fit.fixes.size());
  const auto frozen = std::ranges::count(used, Flaw::kFrozen, &Fix::flaw);
  note(frozen, used.size(),
       "fixes repeat a position while the vehicle moves, and were set aside as frozen");
  note(std::ranges::count_if(fit.fixes, &FixResidual::rejected) - frozen, used.size(),
       "fixes disagree with the rest of the log, and were rejected as outliers");
  for (const AidFit& aid : fit.aids) {
    note(std::ranges::count_if(aid.residuals, &AidResidual::rejected), aid.residuals.size(),
         fmt::format(
             "readings of the {} disagree with the rest of the log, and were rejected as outliers",
             aid.name));
  }
  std::size_t shocks = 0;
  for (std::size_t k = 0; k < model.edges(); ++k) shocks += is_shocked(model, k) ? 1 : 0;
  if (shocks > 0) {
    warnings.push_back(
        fmt::format("The IMU disagrees with the fixes on both sides of {} edges, as after a bump "
                    "or a glitch. The "
                    "uncertainty was widened there.",
                    shocks));
  }
  const std::vector<double>& times = model.increments.layout.times;
  const double before =
      times.front() - model.increments.correction.true_time(logs.imu.samples.front().time);
  const double after =
      model.increments.correction.true_time(logs.imu.samples.back().time) - times.back();
  if (logs.extent || std::max(before, after) < shortest_outage(logs.fixes())) return;
  warnings.push_back(fmt::format(
      "The IMU log starts {:.0f} s before the first fix and ends {:.0f} s after the last. The "
      "trajectory has no rows there{}.",
      std::max(before, 0.0), std::max(after, 0.0),
      logs.options.plain ? "" : "; give --extend to have them"));
}

}  // namespace

Fit assess_fit(const Model& model, const Solution& solution, std::vector<std::string>& warnings) {
  const std::vector<std::vector<Vector2d>> errors = reading_errors(model, solution);
  const double freedom = degrees_of_freedom(model);
  Fit fit;
  fit.reduced_chi_square = solution.cost / freedom;
  fit.noise = overall_densities(model);
  fit.fixes = fix_residuals(model, solution, errors);
  fit.aids = aid_residuals(model, errors);
  fit.outages = find_outages(model.logs, fit.fixes);
  fit.imu_faults = list_imu_faults(model);
  fit.rest =
      stretches_where(solution.layout(), [&](std::size_t k) { return model.rest(k).has_value(); });
  fit.vibration = vibration_of(model);
  fit.doubts = doubted_series(model, errors);
  std::ranges::move(doubts_of_residuals(model, fit, freedom), std::back_inserter(fit.doubts));
  fit.fits = fit.doubts.empty();
  warn_of_unused(model, fit, warnings);
  return fit;
}

}  // namespace certinav
