#include "report/facts.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/writers/dates.h"
#include "io/writers/row.h"
#include "io/writers/sessions.h"
#include "io/writers/utm.h"
#include "report/calibration.h"
#include "report/fixes.h"
#include "report/proof_wording.h"
#include "report/wording.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

std::string duration_in_words(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 120) return fmt::format("{:.1f} s", seconds);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

std::string stretches_in_words(const std::vector<Interval>& stretches) {
  double seconds = 0;
  for (const Interval& stretch : stretches) seconds += stretch.end - stretch.start;
  if (stretches.empty()) return "none";
  return fmt::format("{}, {} in all", stretches.size(), duration_in_words(seconds));
}

std::string date_in_words(const std::optional<DatedClock>& clock) {
  if (!clock) return "No date in the log";
  const std::string date = clock->date(clock->start);
  const TimeScale scale = clock->scale;
  return fmt::format("{} {}{}", date.substr(0, 10), date.substr(11, 8),
                     scale == TimeScale::kGps   ? " GPS time"
                     : scale == TimeScale::kUtc ? " UTC"
                                                : "");
}

/// Neighbouring fixes that were set aside for one reason.
struct SetAsideRun {
  Interval span;
  std::size_t count = 0;
  double farthest = 0;  ///< m
  std::string reason;
};

std::vector<SetAsideRun> set_aside_runs(const std::vector<FixResidual>& fixes) {
  std::vector<SetAsideRun> runs;
  std::string previous;
  for (const FixResidual& fix : fixes) {
    const std::string reason = why_set_aside(fix);
    if (!reason.empty()) {
      if (reason != previous) runs.push_back({{fix.time, fix.time}, 0, 0, reason});
      SetAsideRun& run = runs.back();
      run.span.end = fix.time;
      ++run.count;
      const Eigen::Vector3d measured = fix.sigma.array().isFinite().select(fix.error, 0);
      run.farthest = std::max(run.farthest, measured.norm());
    }
    previous = reason;
  }
  return runs;
}

}  // namespace

std::string log_name(const RunNotes& notes) {
  if (notes.source.empty()) return "Trajectory";
  std::filesystem::path path = std::filesystem::path(notes.source).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  return (path.parent_path().filename() / path.filename()).string();
}

std::string log_in_a_line(const SmoothResult& result, const RunNotes& notes) {
  double seconds = 0, metres = 0;
  for (const PointSpan points : points_by_session(result.trajectory, result.sessions)) {
    seconds += points.back().time - points.front().time;
    for (std::size_t k = 1; k < points.size(); ++k) {
      metres += (points[k].state.position - points[k - 1].state.position).norm();
    }
  }
  const std::size_t sessions = result.sessions.size();
  return fmt::format(
      "{} · {}{} · {}", date_in_words(dated_clock(result.trajectory, notes.boot_time)),
      duration_in_words(seconds), sessions > 1 ? fmt::format(" in {} sessions", sessions) : "",
      metres < 2000 ? fmt::format("{:.1f} m", metres) : fmt::format("{:.2f} km", metres / 1000));
}

TableRows log_facts(const SmoothResult& result, const RunNotes& notes) {
  const Trajectory& trajectory = result.trajectory;
  TableRows rows = {
      {"First stamp", format_stamp(trajectory.clock.epoch, trajectory.points.front().time) + " s"},
      {"Keyframes", std::to_string(trajectory.points.size())},
      {"Fixes", std::to_string(result.fit.fixes.size())},
      {"GNSS outages", stretches_in_words(result.fit.outages)},
      {"IMU faults", stretches_in_words(result.fit.imu_faults)},
      {"Stops", stretches_in_words(result.fit.rest)}};
  if (const auto& origin = trajectory.origin) {
    rows.push_back({"Origin", fmt::format("{:.6f}°, {:.6f}°, {:.1f} m", origin->x(), origin->y(),
                                          origin->z())});
    if (notes.utm_zone) {
      rows.push_back(
          {"UTM grid", fmt::format("EPSG {}", UtmGrid(*notes.utm_zone, *origin).epsg_code())});
    }
  }
  return rows;
}

TableRows proof_facts(const SmoothResult& result) {
  const Certificate& proof = result.certificate;
  TableRows rows = {{"Cost", fmt::format("{:.10g}", proof.cost)}};
  if (proof.status != Status::kSkipped) {
    rows.push_back({"Lower bound", fmt::format("{:.10g}", proof.lower_bound)});
    rows.push_back({"Relative gap", fmt::format("{:.2g}", proof.relative_gap)});
    rows.push_back({"Reach", proof.reach ? reach_in_words(*proof.reach)
                                         : "one fixed cost, linearised in the bias"});
  }
  if (const auto& rival = result.rival) {
    rows.push_back({"Next best minimum", rounded(rival->margin) + " more in cost"});
    rows.push_back({"Its heading", rounded(rival->heading_difference / kDegree) + " deg away"});
    rows.push_back({"Its gyro bias", rounded_list(rival->gyro_bias / kDegree) + " deg/s"});
  } else {
    rows.push_back({"Other minima", result.searched ? "none found" : "not searched for"});
  }
  return rows;
}

TableRows calibration_facts(const SmoothResult& result) {
  const Calibration& calibration = result.calibration;
  const std::vector<EstimatedConstant> constants = estimated_constants(calibration);
  const auto is_held = [&](const char* name) {
    return std::ranges::count(constants, name, &EstimatedConstant::name) == 0;
  };
  TableRows rows;
  for (const EstimatedConstant& constant : constants) {
    rows.push_back({title_of(constant.name), constant_in_words(constant, "±")});
  }
  if (is_held("time_offset")) {
    rows.push_back({"Time offset", fmt::format("{:.10g} s, held fixed", calibration.time_offset)});
  }
  if (is_held("lever_arm")) {
    rows.push_back({"Lever arm", rounded_list(calibration.lever_arm, 4) + " m, held fixed"});
  }
  if (calibration.mounting) {
    rows.push_back({"Mounting", rounded_list(mounting_angles(*calibration.mounting), 4) +
                                    " deg (roll, pitch, yaw), estimated"});
  }
  return rows;
}

TableRows imu_facts(const SmoothResult& result) {
  const auto density = [](std::optional<double> value, std::string_view unit) {
    return value ? fmt::format("{:.2e} {}/√Hz", *value, unit) : "not known";
  };
  const std::vector<TrajectoryPoint>& points = result.trajectory.points;
  Bias mean = Bias::Zero();
  for (const TrajectoryPoint& point : points)
    mean += point.bias / static_cast<double>(points.size());
  const ImuNoise& noise = result.fit.noise;
  return {{"Mean gyro bias", rounded_list(mean.head<3>() / kDegree) + " deg/s"},
          {"", rounded_list(mean.head<3>()) + " rad/s"},
          {"Mean accelerometer bias", rounded_list(mean.tail<3>()) + " m/s²"},
          {"Gyro noise", density(noise.gyro_noise, "rad/s")},
          {"Accelerometer noise", density(noise.accel_noise, "m/s²")},
          {"Gyro bias walk", density(noise.gyro_walk, "rad/s²")},
          {"Accelerometer bias walk", density(noise.accel_walk, "m/s³")}};
}

TableRows set_aside_facts(const SmoothResult& result) {
  constexpr std::size_t kMostRows = 20;  // about a screen
  std::vector<SetAsideRun> runs = set_aside_runs(result.fit.fixes);
  std::ranges::stable_sort(runs, std::greater(), [](const SetAsideRun& run) {
    return std::pair(run.count, run.farthest);
  });
  std::size_t unlisted = 0;
  for (; runs.size() > kMostRows; runs.pop_back()) unlisted += runs.back().count;
  std::ranges::sort(runs, {}, [](const SetAsideRun& run) { return run.span.start; });

  const double start = result.trajectory.points.front().time;
  TableRows rows;
  for (const auto& [span, count, farthest, reason] : runs) {
    rows.push_back({count > 1
                        ? fmt::format("{:.1f} to {:.1f}", span.start - start, span.end - start)
                        : fmt::format("{:.1f}", span.start - start),
                    std::to_string(count), rounded(farthest), reason});
  }
  if (unlisted > 0) {
    rows.push_back({"elsewhere", std::to_string(unlisted), "", "see the track and summary.json"});
  }
  return rows;
}

}  // namespace certinav
