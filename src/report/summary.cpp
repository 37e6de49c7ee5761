#include "report/summary.h"

#include "certinav/report/results.h"
#include "embedded.h"
#include "report/json_text.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

/// Raise it only when a field goes or changes its meaning.
constexpr int kSummaryVersion = 1;

Json to_list(const Eigen::Vector3d& vector) { return {vector.x(), vector.y(), vector.z()}; }

Json to_list(const std::optional<Eigen::Vector3d>& vector) {
  return vector ? to_list(*vector) : Json();
}

Json or_null(const std::optional<double>& number) { return number ? Json(*number) : Json(); }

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

Json start_summary(const Certificate& certificate) {
  Json summary = {{"format_version", kSummaryVersion}, {"certinav_version", embedded::kVersion}};
  const bool tried = certificate.status != Status::kSkipped;
  summary["status"] = !tried                                     ? "skipped"
                      : certificate.status == Status::kCertified ? "certified"
                                                                 : "not_certified";
  summary["cost"] = certificate.cost;
  summary["lower_bound"] = tried ? Json(certificate.lower_bound) : Json();
  summary["relative_gap"] = tried ? Json(certificate.relative_gap) : Json();
  summary["timed_out"] = certificate.timed_out;
  summary["weaker_statement"] =
      certificate.weaker_statement.empty() ? Json() : Json(certificate.weaker_statement);
  return summary;
}

void add_extent(Json& summary, const SmoothResult& result) {
  const Trajectory& trajectory = result.trajectory;
  summary["keyframes"] = trajectory.points.size();
  if (!trajectory.points.empty()) {
    summary["start_time"] = full_time(result, trajectory.points.front().time);
    summary["end_time"] = full_time(result, trajectory.points.back().time);
  }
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
}

void add_fit(Json& summary, const SmoothResult& result) {
  const Fit& fit = result.fit;
  summary["model_fits"] = fit.fits;
  summary["reduced_chi_square"] = fit.reduced_chi_square;
  summary["noise"] = {{"gyro_noise", or_null(fit.noise.gyro_noise)},
                      {"accel_noise", or_null(fit.noise.accel_noise)},
                      {"gyro_walk", or_null(fit.noise.gyro_walk)},
                      {"accel_walk", or_null(fit.noise.accel_walk)}};
  summary["fixes"] = fit.fixes.size();
  Json& rejected = summary["rejected_fixes"] = Json::array();
  for (const FixResidual& fix : fit.fixes) {
    if (fix.rejected) rejected.push_back(full_time(result, fix.time));
  }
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
          {"attitude_deg", to_object(errors.attitude, 1 / kDegree)}};
}

}  // namespace

std::string certificate_json(const Certificate& certificate) {
  return json_text(start_summary(certificate), 2) + "\n";
}

std::string summary_json(const SmoothResult& result, const RunNotes& notes) {
  Json summary = start_summary(result.certificate);
  if (result.given_cost) summary["given_cost"] = *result.given_cost;
  add_extent(summary, result);
  add_calibration(summary, result.calibration);
  add_fit(summary, result);
  summary["heading_determined"] = result.heading_determined;
  summary["heading_undetermined"] = stretches(result, result.heading_undetermined);
  if (notes.errors) summary["reference_errors"] = to_object(*notes.errors);
  summary["warnings"] = result.warnings;
  Json& settings = summary["settings"] = Json::object();
  for (const auto& [name, value] : notes.settings) settings[name] = value;
  settings.erase("config");  // its options are among the rest
  return json_text(summary, 2) + "\n";
}

}  // namespace certinav
