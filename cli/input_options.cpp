#include "option_groups.h"
#include "values.h"

namespace certinav::cli {
namespace {

TimeUnit parse_time_unit(Text text) {
  return parse_choice<TimeUnit>(text, {{"s", TimeUnit::kSeconds},
                                       {"ms", TimeUnit::kMilliseconds},
                                       {"us", TimeUnit::kMicroseconds},
                                       {"ns", TimeUnit::kNanoseconds}});
}

TimeScale parse_time_scale(Text text) {
  return parse_choice<TimeScale>(text, {{"gps", TimeScale::kGps}, {"utc", TimeScale::kUtc}});
}

void set_gyro_unit(Settings& settings, Text text) {
  settings.imu_reading.gyro_unit = parse_choice<GyroUnit>(
      text, {{"rad/s", GyroUnit::kRadiansPerSecond}, {"deg/s", GyroUnit::kDegreesPerSecond}});
}

void set_accel_unit(Settings& settings, Text text) {
  settings.imu_reading.accel_unit = parse_choice<AccelUnit>(
      is_word(text, "m/s^2") ? "m/s2" : text,
      {{"m/s2", AccelUnit::kMetresPerSecondSquared}, {"g", AccelUnit::kStandardGravity}});
}

void set_date_order(Settings& settings, Text text) {
  settings.imu_reading.table.date_order = settings.gnss_reading.table.date_order =
      parse_choice<DateOrder>(text,
                              {{"dmy", DateOrder::kDayFirst}, {"mdy", DateOrder::kMonthFirst}});
}

void set_skip_bad_rows(Settings& settings, Text text) {
  settings.imu_reading.table.skip_bad_rows = settings.gnss_reading.table.skip_bad_rows =
      parse_switch(text);
}

void set_gnss_frame(Settings& settings, Text text) {
  settings.gnss_reading.frame = parse_choice<GnssFrame>(text, {{"enu", GnssFrame::kEastNorthUp},
                                                               {"ned", GnssFrame::kNorthEastDown},
                                                               {"ecef", GnssFrame::kEarthCentred}});
}

}  // namespace

// clang-format off

OptionGroup log_options() {
  return {"Logs", {kSmooth, kCertify, kInspect}, {
    {"imu", "FILE", "The IMU log: a table of gyro and accelerometer readings",
     [](Settings& s, Text t) { s.paths.imu = t; }, kInput},
    {"gnss", "FILE", "The fixes: a table, RTKLIB .pos, NMEA, UBX or GPX",
     [](Settings& s, Text t) { s.paths.gnss = t; }, kInput},
    {"bag", "PATH", "A ROS bag or PX4 ULog that holds both (needs the Python package)",
     [](Settings& s, Text t) { s.paths.bag = t; }, kInput}}};
}

OptionGroup given_trajectory_options() {
  return {"Trajectory", {kCertify}, {
    {"trajectory", "FILE", "The other estimator's trajectory, in our CSV or in TUM format",
     [](Settings& s, Text t) { s.paths.trajectory = t; }, kInput}}};
}

OptionGroup reading_options() {
  return {"Reading", {kSmooth, kCertify, kInspect}, {
    {"gyro-unit", "rad/s|deg/s", "The gyro's unit, whatever the file says", set_gyro_unit},
    {"accel-unit", "m/s2|g", "The accelerometer's unit, whatever the file says", set_accel_unit},
    {"imu-columns", "MAP", "The IMU's columns, as time,-,gx,gy,gz,ax,ay,az or time=T,gy=-GyrY",
     [](Settings& s, Text t) { s.imu_reading.table.columns = t; }},
    {"gnss-columns", "MAP", "The GNSS table's columns, in the same way",
     [](Settings& s, Text t) { s.gnss_reading.table.columns = t; }},
    {"imu-time-unit", "s|ms|us|ns", "The unit of the IMU's stamps",
     [](Settings& s, Text t) { s.imu_reading.table.time_unit = parse_time_unit(t); }},
    {"gnss-time-unit", "s|ms|us|ns", "The unit of the fixes' stamps",
     [](Settings& s, Text t) { s.gnss_reading.table.time_unit = parse_time_unit(t); }},
    {"imu-time-scale", "gps|utc", "The time scale of the IMU's stamps",
     [](Settings& s, Text t) { s.imu_reading.table.time_scale = parse_time_scale(t); }},
    {"gnss-time-scale", "gps|utc", "The time scale of the fixes' stamps",
     [](Settings& s, Text t) { s.gnss_reading.table.time_scale = parse_time_scale(t); }},
    {"date-order", "dmy|mdy", "How to read dates such as 01/02/2024", set_date_order},
    {"imu-rate", "HZ", "Stamp the IMU's rows from zero at this rate",
     [](Settings& s, Text t) { s.imu_reading.rate = parse_positive(t); }},
    {"imu-increments", "", "The IMU's columns are angle and velocity increments, not rates",
     [](Settings& s, Text t) { s.imu_reading.increments = parse_switch(t); }, kSwitch},
    {"accel", "FILE", "The accelerometer's own file, where --imu has only the gyro",
     [](Settings& s, Text t) { s.imu_reading.accel_file = t; }, kInput},
    {"gnss-frame", "enu|ned|ecef", "The axes of the GNSS table's x, y, z", set_gnss_frame},
    {"skip-bad-rows", "", "Count a damaged row and go on, instead of refusing the file",
     set_skip_bad_rows, kSwitch},
    {"imu-topic", "TOPIC", "The bag's IMU topic; or two, as GYRO,ACCEL",
     [](Settings& s, Text t) { s.topics.imu = t; }},
    {"gnss-topic", "TOPIC", "The bag's topic of fixes",
     [](Settings& s, Text t) { s.topics.gnss = t; }},
    {"velocity-topic", "TOPIC", "The bag's topic of GNSS velocities, or none",
     [](Settings& s, Text t) { s.topics.velocity = t; }}}};
}

// clang-format on

}  // namespace certinav::cli
