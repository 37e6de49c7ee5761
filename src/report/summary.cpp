#include "report/summary.h"

#include <cmath>

#include "certinav/report/results.h"
#include "embedded.h"
#include "io/writers/sbet.h"
#include "io/writers/utm.h"
#include "report/accuracy.h"
#include "report/calibration.h"
#include "report/fixes.h"
#include "report/json_text.h"
#include "report/proof_wording.h"
#include "report/result_files.h"
#include "report/verdict.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

Json to_list(const Eigen::Vector3d& vector) { return {vector.x(), vector.y(), vector.z()}; }

Json number_or_list(const Eigen::VectorXd& values) {
  return values.size() == 1 ? Json(values[0]) : Json(std::vector(values.begin(), values.end()));
}

Json to_list(const std::optional<Eigen::Vector3d>& vector) {
  return vector ? to_list(*vector) : Json();
}

Json or_null(const std::optional<double>& number) { return number ? Json(*number) : Json(); }

Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

double full_time(const SmoothResult& result, double time) {
  return static_cast<double>(result.trajectory.clock.epoch) + time;
}

Json stretches(const SmoothResult& result, const std::vector<Interval>& intervals) {
  Json list = Json::array();
  for (const Interval& interval : intervals) {
    list.push_back({full_time(result, interval.start), full_time(result, interval.end)});
  }
  return list;
}

Json start_summary(const Certificate& certificate, bool searched) {
  Json summary = {{"format_version", kSummaryVersion}, {"certinav_version", embedded::kVersion}};
  const bool tried = certificate.status != Status::kSkipped;
  summary["status"] = !tried                      ? "skipped"
                      : is_certified(certificate) ? "certified"
                                                  : "not_certified";
  summary["cost"] = certificate.cost;
  summary["lower_bound"] = tried ? Json(certificate.lower_bound) : Json();
  summary["relative_gap"] = tried ? Json(certificate.relative_gap) : Json();
  summary["timed_out"] = certificate.timed_out;
  summary["weaker_statement"] = or_null(certificate.weaker_statement);
  summary["proof_reach"] = nullptr;
  if (const auto& reach = certificate.reach) {
    summary["proof_reach"] = {{"gyro_bias", reach->gyro_bias}, {"accel_bias", reach->accel_bias}};
  }
  summary["statement"] = proof_statement(certificate, searched);
  return summary;
}

void add_search(Json& summary, const SmoothResult& result) {
  summary["searched"] = result.searched;
  summary["rival"] = nullptr;
  if (const auto& rival = result.rival) {
    summary["rival"] = {{"margin", rival->margin},
                        {"heading_difference_deg", rival->heading_difference / kDegree},
                        {"gyro_bias", to_list(rival->gyro_bias)}};
  }
}

void add_accuracy(Json& summary, const Trajectory& trajectory) {
  Json& sigmas = summary["sigmas"] = nullptr;
  for (const auto& [kind, median, percentile_95] : accuracies(trajectory)) {
    sigmas[kind.name] = {{"median", median}, {"p95", percentile_95}};
  }
}

void add_extent(Json& summary, const SmoothResult& result) {
  const Trajectory& trajectory = result.trajectory;
  summary["keyframes"] = trajectory.points.size();
  if (!trajectory.points.empty()) {
    summary["start_time"] = full_time(result, trajectory.points.front().time);
    summary["end_time"] = full_time(result, trajectory.points.back().time);
  }
  summary["sessions"] = stretches(result, result.sessions);
  const TimeScale scale = trajectory.clock.scale;
  summary["time_scale"] = scale == TimeScale::kGps   ? "gps"
                          : scale == TimeScale::kUtc ? "utc"
                                                     : "unknown";
  summary["origin"] = nullptr;
  if (const auto& origin = trajectory.origin) {
    summary["origin"] = {{"lat", origin->x()}, {"lon", origin->y()}, {"height", origin->z()}};
  }
}

void add_calibration(Json& summary, const Calibration& calibration) {
  summary["time_offset"] = calibration.time_offset;
  summary["time_offset_sigma"] = or_null(calibration.time_offset_sigma);
  summary["lever_arm"] = to_list(calibration.lever_arm);
  summary["lever_arm_sigma"] = to_list(calibration.lever_arm_sigma);
  Json& constants = summary["constants"] = Json::object();
  for (const auto& [name, unit, value, sigma] : estimated_constants(calibration)) {
    constants[name] = {
        {"value", number_or_list(value)}, {"sigma", number_or_list(sigma)}, {"unit", unit}};
  }
  summary["mounting_deg"] =
      calibration.mounting ? to_list(mounting_angles(*calibration.mounting)) : Json();
}

void add_fixes(Json& summary, const SmoothResult& result) {
  const std::vector<FixResidual>& fixes = result.fit.fixes;
  summary["fixes"] = fixes.size();
  const auto counts = count_by_quality(fixes);
  for (std::size_t k = 0; k < counts.size(); ++k) {
    summary["fix_qualities"][kQualityNames[k].name] = counts[k];
  }
  Json times = Json::array(), reasons = Json::array();
  for (const FixResidual& fix : fixes) {
    if (!fix.rejected) continue;
    times.push_back(full_time(result, fix.time));
    reasons.push_back(why_set_aside(fix));
  }
  summary["rejected_fixes"] = times;
  summary["rejection_reasons"] = reasons;
}

Json to_object(const AidFit& aid) {
  std::size_t used = 0;
  double squares = 0;
  for (const AidResidual& residual : aid.residuals) {
    if (residual.rejected) continue;
    ++used;
    squares += residual.error * residual.error;
  }
  return {{"readings", aid.residuals.size()},
          {"rejected", aid.residuals.size() - used},
          {"rms", used > 0 ? Json(std::sqrt(squares / static_cast<double>(used))) : Json()},
          {"unit", aid.unit}};
}

Json to_object(const std::vector<Vibration>& vibration) {
  if (vibration.empty()) return nullptr;
  const auto spread = [&](double Vibration::*part) -> Json {
    std::vector<double> values(vibration.size());
    std::ranges::transform(vibration, values.begin(), part);
    return {{"median", median(values)}, {"max", quantile(values, 1)}};
  };
  return {{"gyro", spread(&Vibration::gyro)}, {"accel", spread(&Vibration::accel)}};
}

void add_fit(Json& summary, const SmoothResult& result) {
  const Fit& fit = result.fit;
  summary["model_fits"] = is_trusted(fit);
  summary["doubts"] = fit.doubts;
  summary["reduced_chi_square"] = fit.reduced_chi_square;
  summary["noise"] = {{"gyro_noise", or_null(fit.noise.gyro_noise)},
                      {"accel_noise", or_null(fit.noise.accel_noise)},
                      {"gyro_walk", or_null(fit.noise.gyro_walk)},
                      {"accel_walk", or_null(fit.noise.accel_walk)}};
  add_fixes(summary, result);
  Json& aids = summary["aids"] = Json::object();
  for (const AidFit& aid : fit.aids) aids[aid.name] = to_object(aid);
  summary["vibration"] = to_object(fit.vibration);
  summary["outages"] = stretches(result, fit.outages);
  summary["imu_faults"] = stretches(result, fit.imu_faults);
  summary["rest"] = stretches(result, fit.rest);
}

Json to_object(const ErrorStatistics& errors, double scale = 1) {
  return {{"mean", scale * errors.mean}, {"rms", scale * errors.rms}, {"max", scale * errors.max}};
}

Json to_object(const TrajectoryErrors& errors) {
  return {{"points", errors.points.size()},
          {"position", to_object(errors.position)},
          {"velocity", errors.velocity ? to_object(*errors.velocity) : Json()},
          {"attitude_deg", errors.has_attitude ? to_object(errors.attitude, 1 / kDegree) : Json()}};
}

void add_outputs(Json& summary, const SmoothResult& result, const RunNotes& notes) {
  const std::optional<Eigen::Vector3d>& origin = result.trajectory.origin;
  const std::optional<DatedClock> clock = dated_clock(result.trajectory, notes.boot_time);
  summary["gps_week"] = notes.at_imu_rate && clock ? Json(gps_week(*clock)) : Json();
  summary["utm_epsg"] =
      notes.utm_zone && origin ? Json(UtmGrid(*notes.utm_zone, *origin).epsg_code()) : Json();
  summary["files"] = result_file_names(parts_of(result, notes));
}

}  // namespace

std::string certificate_json(const Certificate& certificate) {
  return json_text(start_summary(certificate, false), 2) + "\n";
}

std::string summary_json(const SmoothResult& result, const RunNotes& notes) {
  Json summary = start_summary(result.certificate, result.searched);
  if (result.given_cost) summary["given_cost"] = *result.given_cost;
  add_search(summary, result);
  add_accuracy(summary, result.trajectory);
  add_extent(summary, result);
  add_calibration(summary, result.calibration);
  add_fit(summary, result);
  summary["heading_determined"] = result.heading_determined && result.fit.doubts.empty();
  summary["heading_undetermined"] = stretches(result, result.heading_undetermined);
  if (notes.errors) summary["reference_errors"] = to_object(*notes.errors);
  summary["warnings"] = result.warnings;
  add_outputs(summary, result, notes);
  summary["working_directory"] = or_null(notes.working_directory);
  Json& settings = summary["settings"] = Json::object();
  for (const auto& [name, value] : notes.settings) settings[name] = value;
  settings.erase("config");  // its options are among the rest
  return json_text(summary, 2) + "\n";
}

}  // namespace certinav
