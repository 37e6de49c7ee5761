#pragma once

#include <array>
#include <limits>

#include "certinav/sensors/aids.h"
#include "certinav/sensors/preintegration.h"
#include "certinav/simulation/simulate.h"
#include "convert.h"

// Each struct's fields are listed once, for a visitor that copies them one way or the other:
//
//     visit(name, field)                  a field and the attribute of that name
//     visit.column(name, rows, member)    a member of every row and an array with as many rows
//     visit.optional_column(name, is_present, rows, member)    as above, or None
//     visit.sparse_column(name, rows, member)    an optional vector, and an array with NaN for none
//     visit.text_column(name, rows, member)      a string, and a tuple
//
// A list returns the name of the Python class, whose constructor takes these names as keywords.

namespace certinav::python {

constexpr std::array<const char*, 3> words(TimeScale) { return {"unknown", "gps", "utc"}; }
constexpr std::array<const char*, 2> words(Sampling) { return {"instant", "interval_mean"}; }
constexpr std::array<const char*, 3> words(Status) {
  return {"certified", "not_certified", "skipped"};
}

const char* list_fields(auto& visit, Clock& clock) {
  visit("epoch", clock.epoch);
  visit("scale", clock.scale);
  return "Clock";
}

const char* list_fields(auto& visit, FileLayout::Column& column) {
  visit("role", column.role);
  visit("name", column.name);
  visit("unit", column.unit);
  return "Column";
}

const char* list_fields(auto& visit, FileLayout& layout) {
  visit("format", layout.format);
  visit("columns", layout.columns);
  visit("notes", layout.notes);
  visit("boot_time", layout.boot_time);
  visit("time_unit_given", layout.time_unit_given);
  return "FileLayout";
}

const char* list_fields(auto& visit, ImuLog& log) {
  visit.column("time", log.samples, &ImuSample::time);
  visit.column("gyro", log.samples, &ImuSample::gyro);
  visit.column("accel", log.samples, &ImuSample::accel);
  visit("clock", log.clock);
  visit("sampling", log.sampling);
  visit("gyro_unit_given", log.gyro_unit_given);
  visit("accel_unit_given", log.accel_unit_given);
  visit("source", log.source);
  visit("warnings", log.warnings);
  visit("layout", log.layout);
  return "ImuLog";
}

const char* list_fields(auto& visit, AidLog& log) {
  visit.column("time", log.samples, &AidSample::time);
  visit.column("value", log.samples, &AidSample::value);
  visit.column("sigma", log.samples, &AidSample::sigma);
  visit("clock", log.clock);
  visit("unit_given", log.unit_given);
  visit("source", log.source);
  visit("warnings", log.warnings);
  visit("layout", log.layout);
  return "AidLog";
}

/// In an array every fix has a velocity, so one that lacks it gets infinite variances.
inline Eigen::Vector3d& velocity_or_unmeasured(GnssFix& fix) {
  if (!fix.velocity) {
    fix.velocity = Eigen::Vector3d::Zero();
    fix.velocity_covariance =
        Eigen::Vector3d::Constant(std::numeric_limits<double>::infinity()).asDiagonal();
  }
  return *fix.velocity;
}

const char* list_fields(auto& visit, GnssLog& log) {
  bool has_velocity = false;
  for (const GnssFix& fix : log.fixes) has_velocity |= fix.velocity.has_value();
  visit.column("time", log.fixes, &GnssFix::time);
  visit.column("position", log.fixes, &GnssFix::position);
  visit.column("position_covariance", log.fixes, &GnssFix::position_covariance);
  visit.optional_column("velocity", has_velocity, log.fixes, velocity_or_unmeasured);
  visit.column("velocity_covariance", log.fixes, &GnssFix::velocity_covariance);
  visit.column("quality", log.fixes, &GnssFix::quality);
  visit.column("hdop", log.fixes, &GnssFix::hdop);
  visit("geodetic", log.geodetic);
  visit("clock", log.clock);
  visit("source", log.source);
  visit("warnings", log.warnings);
  visit("layout", log.layout);
  return "GnssLog";
}

const char* list_fields(auto& visit, Trajectory& trajectory) {
  using Point = TrajectoryPoint;
  const auto of_state = [](auto member) {
    return [member](Point & point) -> auto& { return point.state.*member; };
  };
  std::vector<Point>& points = trajectory.points;
  visit.column("time", points, &Point::time);
  visit.column("position", points, of_state(&NavState::position));
  visit.column("rotation", points, of_state(&NavState::rotation));
  visit.optional_column("velocity", trajectory.has_velocity, points, of_state(&NavState::velocity));
  visit.optional_column("bias", trajectory.has_bias, points, &Point::bias);
  visit.column("position_sigma", points, &Point::position_sigma);
  visit.column("velocity_sigma", points, &Point::velocity_sigma);
  visit.column("attitude_sigma", points, &Point::attitude_sigma);
  visit.column("bias_sigma", points, &Point::bias_sigma);
  visit("clock", trajectory.clock);
  visit("origin", trajectory.origin);
  return "Trajectory";
}

const char* list_fields(auto& visit, Interval& interval) {
  visit("start", interval.start);
  visit("end", interval.end);
  return "Interval";
}

const char* list_fields(auto& visit, ProofReach& reach) {
  visit("gyro_bias", reach.gyro_bias);
  visit("accel_bias", reach.accel_bias);
  return "ProofReach";
}

const char* list_fields(auto& visit, Rival& rival) {
  visit("margin", rival.margin);
  visit("heading_difference", rival.heading_difference);
  visit("gyro_bias", rival.gyro_bias);
  return "Rival";
}

const char* list_fields(auto& visit, EstimatedConstant& constant) {
  visit("name", constant.name);
  visit("unit", constant.unit);
  visit("value", constant.value);
  visit("sigma", constant.sigma);
  return "EstimatedConstant";
}

const char* list_fields(auto& visit, Certificate& certificate) {
  visit("status", certificate.status);
  visit("cost", certificate.cost);
  visit("lower_bound", certificate.lower_bound);
  visit("relative_gap", certificate.relative_gap);
  visit("timed_out", certificate.timed_out);
  visit("weaker_statement", certificate.weaker_statement);
  visit("reach", certificate.reach);
  return "Certificate";
}

const char* list_fields(auto& visit, Calibration& calibration) {
  visit("time_offset", calibration.time_offset);
  visit("time_offset_sigma", calibration.time_offset_sigma);
  visit("lever_arm", calibration.lever_arm);
  visit("lever_arm_sigma", calibration.lever_arm_sigma);
  visit("constants", calibration.constants);
  visit("mounting", calibration.mounting);
  return "Calibration";
}

const char* list_fields(auto& visit, ImuNoise& noise) {
  visit("gyro_noise", noise.gyro_noise);
  visit("accel_noise", noise.accel_noise);
  visit("gyro_walk", noise.gyro_walk);
  visit("accel_walk", noise.accel_walk);
  return "ImuNoise";
}

const char* list_fields(auto& visit, std::vector<FixResidual>& fixes) {
  visit.column("time", fixes, &FixResidual::time);
  visit.column("position", fixes, &FixResidual::position);
  visit.column("error", fixes, &FixResidual::error);
  visit.column("sigma", fixes, &FixResidual::sigma);
  visit.column("rejected", fixes, &FixResidual::rejected);
  visit.column("quality", fixes, &FixResidual::quality);
  visit.text_column("reason", fixes, &FixResidual::reason);
  visit.sparse_column("velocity_error", fixes, &FixResidual::velocity_error);
  return "FixResiduals";
}

const char* list_fields(auto& visit, AidFit& aid) {
  visit("name", aid.name);
  visit("unit", aid.unit);
  visit.column("time", aid.residuals, &AidResidual::time);
  visit.column("error", aid.residuals, &AidResidual::error);
  visit.column("sigma", aid.residuals, &AidResidual::sigma);
  visit.column("rejected", aid.residuals, &AidResidual::rejected);
  return "AidResiduals";
}

const char* list_fields(auto& visit, std::vector<Vibration>& vibration) {
  visit.column("time", vibration, &Vibration::time);
  visit.column("gyro", vibration, &Vibration::gyro);
  visit.column("accel", vibration, &Vibration::accel);
  return "Vibration";
}

const char* list_fields(auto& visit, Fit& fit) {
  visit("reduced_chi_square", fit.reduced_chi_square);
  visit("fits", fit.fits);
  visit("noise", fit.noise);
  visit("fixes", fit.fixes);
  visit("outages", fit.outages);
  visit("imu_faults", fit.imu_faults);
  visit("rest", fit.rest);
  visit("doubts", fit.doubts);
  visit("aids", fit.aids);
  visit("vibration", fit.vibration);
  return "Fit";
}

const char* list_fields(auto& visit, ErrorStatistics& statistics) {
  visit("mean", statistics.mean);
  visit("rms", statistics.rms);
  visit("max", statistics.max);
  return "ErrorStatistics";
}

const char* list_fields(auto& visit, TrajectoryErrors& errors) {
  visit.column("time", errors.points, &PointError::time);
  visit.column("position_error", errors.points, &PointError::position);
  visit.column("velocity_error", errors.points, &PointError::velocity);
  visit.column("attitude_error", errors.points, &PointError::attitude);
  visit("position", errors.position);
  visit("velocity", errors.velocity);
  visit("attitude", errors.attitude);
  visit("has_attitude", errors.has_attitude);
  return "TrajectoryErrors";
}

const char* list_fields(auto& visit, Run& run) {
  SmoothResult& result = run.result;
  visit("trajectory", result.trajectory);
  visit("resampled", result.resampled);
  visit("certificate", result.certificate);
  visit("given_cost", result.given_cost);
  visit("calibration", result.calibration);
  visit("fit", result.fit);
  visit("heading_determined", result.heading_determined);
  visit("heading_undetermined", result.heading_undetermined);
  visit("warnings", result.warnings);
  visit("rival", result.rival);
  visit("searched", result.searched);
  visit("sessions", result.sessions);
  visit("settings", run.notes.settings);
  visit("errors", run.notes.errors);
  visit("labels", run.notes.labels);
  visit("at_imu_rate", run.notes.at_imu_rate);
  visit("source", run.notes.source);
  visit("boot_time", run.notes.boot_time);
  visit("working_directory", run.notes.working_directory);
  return "Result";
}

const char* list_fields(auto& visit, Preintegration& motion) {
  visit("duration", motion.duration);
  visit("rotation", motion.rotation);
  visit("velocity", motion.velocity);
  visit("position", motion.position);
  visit("bias_jacobian", motion.bias_jacobian);
  visit("covariance", motion.covariance);
  visit("nominal_bias", motion.nominal_bias);
  return "Preintegration";
}

const char* list_fields(auto& visit, Simulation& simulation) {
  visit("imu", simulation.imu);
  visit("gnss", simulation.gnss);
  visit("truth", simulation.truth);
  visit("outlier_times", simulation.outlier_times);
  visit("wheel", simulation.aids.wheel);
  visit("heading", simulation.aids.heading);
  visit("baro", simulation.aids.barometer);
  return "Simulation";
}

}  // namespace certinav::python
