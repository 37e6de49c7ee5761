#include "options.h"
#include "values.h"

namespace certinav::cli {
namespace {

using enum Command;
using enum Option::Kind;
using Text = std::string_view;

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

void set_time_offset(Settings& settings, Text text) {
  std::optional<double>& offset = settings.smoothing.calibration.time_offset;
  offset.reset();
  if (!is_word(text, "auto")) offset = parse_number(text);
}

void set_lever_arm(Settings& settings, Text text) {
  CalibrationOptions& calibration = settings.smoothing.calibration;
  calibration.estimate_lever_arm = is_word(text, "auto");
  if (!calibration.estimate_lever_arm) calibration.lever_arm = parse_vector(text);
}

void set_gravity(Settings& settings, Text text) {
  settings.smoothing.gravity = parse_positive(text);
}

void set_model(Settings& settings, Text text) {
  settings.smoothing.model =
      parse_choice<ImuModel>(text, {{"body", ImuModel::kBody}, {"wedge", ImuModel::kWedge}});
}

void set_output_rate(Settings& settings, Text text) {
  settings.smoothing.resample.at_imu_rate = is_word(text, "imu");
  settings.output_rate.reset();
  if (!settings.smoothing.resample.at_imu_rate) settings.output_rate = parse_positive(text);
}

void set_scenario(Settings& settings, Text text) {
  settings.simulation.scenario = parse_choice<Scenario>(text, {{"drive", Scenario::kDrive},
                                                               {"flight", Scenario::kFlight},
                                                               {"rest", Scenario::kRest},
                                                               {"sick", Scenario::kSick},
                                                               {"loop", Scenario::kLoop}});
}

void set_outlier_size(Settings& settings, Text text) {
  const Interval sizes = parse_interval(text);
  settings.simulation.gnss.smallest_outlier = sizes.start;
  settings.simulation.gnss.largest_outlier = sizes.end;
}

// Each row is laid out by hand: name, form and help, then what the option sets.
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

OptionGroup output_options() {
  return {"Outputs", {kSmooth, kCertify}, {
    {"out", "DIR", "The folder for the trajectory, the summary and the report",
     [](Settings& s, Text t) { s.paths.out = t; }, kOutput},
    {"output-rate", "HZ|imu", "Also write the trajectory at this rate, or at each IMU sample",
     set_output_rate},
    {"output-times", "FILE", "Also write the trajectory at these times, on the GNSS clock",
     [](Settings& s, Text t) { s.paths.output_times = t; }, kInput},
    {"mounting", "AXES|ROLL,PITCH,YAW", "Where the IMU's axes point, as frd; adds roll, pitch and heading",
     [](Settings& s, Text t) { s.mounting = parse_mounting(t); }},
    {"reference", "FILE", "Report the errors against this trajectory",
     [](Settings& s, Text t) { s.paths.reference = t; }, kInput}}};
}

OptionGroup sensor_options() {
  return {"Sensors", {kSmooth, kCertify}, {
    {"time-offset", "S|auto", "Seconds added to the IMU's times (default: auto)", set_time_offset},
    {"lever-arm", "X,Y,Z|auto", "The antenna's position in IMU axes, m (default: 0,0,0)",
     set_lever_arm},
    {"gnss-sigma", "M", "The position sigma of fixes that have none",
     [](Settings& s, Text t) { s.smoothing.gnss_sigma = parse_positive(t); }},
    {"grade", "GRADE", "Preset IMU noise: phone, consumer, industrial, tactical or navigation",
     [](Settings& s, Text t) { s.smoothing.grade = parse_grade(t); }},
    {"noise", "FILE", "IMU noise from a Kalibr, EuRoC or imu_utils file",
     [](Settings& s, Text t) { s.paths.noise = t; }, kInput},
    {"gyro-noise", "DENSITY", "Gyro white noise, rad/s/sqrt(Hz) (default: fitted)",
     [](Settings& s, Text t) { s.smoothing.noise.gyro_noise = parse_positive(t); }},
    {"accel-noise", "DENSITY", "Accelerometer white noise, m/s^2/sqrt(Hz) (default: fitted)",
     [](Settings& s, Text t) { s.smoothing.noise.accel_noise = parse_positive(t); }},
    {"gyro-walk", "DENSITY", "Gyro bias walk, rad/s^2/sqrt(Hz) (default: fitted)",
     [](Settings& s, Text t) { s.smoothing.noise.gyro_walk = parse_positive(t); }},
    {"accel-walk", "DENSITY", "Accelerometer bias walk, m/s^3/sqrt(Hz) (default: fitted)",
     [](Settings& s, Text t) { s.smoothing.noise.accel_walk = parse_positive(t); }},
    {"bias-mean", "GX,GY,GZ,AX,AY,AZ", "The mean of the prior on the first bias (default: zero)",
     [](Settings& s, Text t) { s.smoothing.bias.mean = parse_bias(t); }},
    {"gyro-bias-sigma", "SIGMA", "That prior's gyro sigma, rad/s (default: 0.1)",
     [](Settings& s, Text t) { s.smoothing.bias.gyro_sigma = parse_positive(t); }},
    {"accel-bias-sigma", "SIGMA", "That prior's accelerometer sigma, m/s^2 (default: 0.2)",
     [](Settings& s, Text t) { s.smoothing.bias.accel_sigma = parse_positive(t); }}}};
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

OptionGroup model_options() {
  return {"Model", {kSmooth, kCertify}, {
    {"plain", "", "A keyframe at each fix, a flat still Earth, nothing rejected or fitted",
     [](Settings& s, Text t) { s.smoothing.plain = parse_switch(t); }, kSwitch},
    {"model", "body|wedge", "The IMU factor: ours, or the paper's (default: body)", set_model},
    {"constraints", "none|A1,B1,B2,C1,D1", "The wedge model's redundant identities (default: A1,B1,B2,C1)",
     [](Settings& s, Text t) { s.smoothing.constraints = parse_constraints(t); }},
    {"gravity", "G", "Gravity in m/s^2, instead of normal gravity", set_gravity},
    {"bias-blocks", "M", "How many constant pieces the bias has (default: by the log's length)",
     [](Settings& s, Text t) { s.smoothing.bias.blocks = parse_count(t, 1); }},
    {"fixed-nominal-bias", "", "Pre-integrate once, at the prior's mean",
     [](Settings& s, Text t) { s.smoothing.bias.fixed_nominal = parse_switch(t); }, kSwitch},
    {"initial", "FILE", "Descend from this trajectory; the answer does not depend on it",
     [](Settings& s, Text t) { s.paths.initial = t; }, kInput}}};
}

OptionGroup certificate_options() {
  return {"Certificate", {kSmooth, kCertify}, {
    {"no-certificate", "", "Only estimate; do not try to prove the optimum",
     [](Settings& s, Text t) { s.smoothing.certificate.enabled = !parse_switch(t); }, kSwitch},
    {"require-certificate", "", "Exit with status 3 unless the result is certified",
     [](Settings& s, Text t) { s.require_certificate = parse_switch(t); }, kSwitch},
    {"time-limit", "S", "Seconds that the proof may take (default: by the log's length)",
     [](Settings& s, Text t) { s.smoothing.certificate.time_limit = parse_positive(t); }},
    {"save-certificate", "FILE", "Save the proof, for `certinav verify`",
     [](Settings& s, Text t) { s.smoothing.certificate.save = t; }, kOutput},
    {"export-sdp", "FILE", "Write the relaxation in sparse SDPA format",
     [](Settings& s, Text t) { s.smoothing.certificate.export_sdp = t; }, kOutput},
    {"threads", "N", "How many threads to use (default: 0, one a core)",
     [](Settings& s, Text t) { s.smoothing.threads = parse_count(t, 0); }}}};
}

OptionGroup scenario_options() {
  return {"Scenario", {kSimulate}, {
    {"out", "DIR", "The folder for imu.csv, gnss.csv and truth.csv",
     [](Settings& s, Text t) { s.paths.out = t; }, kOutput},
    {"scenario", "NAME", "The motion: drive, flight, rest, sick or loop (default: drive)",
     set_scenario},
    {"duration", "S", "The log's length in seconds (default: 60)",
     [](Settings& s, Text t) { s.simulation.duration = parse_positive(t); }},
    {"seed", "N", "Picks the route and the noise (default: 1)",
     [](Settings& s, Text t) { s.simulation.seed = parse_seed(t); }},
    {"origin", "LAT,LON,HEIGHT", "Start here on the rotating Earth, and write geodetic fixes",
     [](Settings& s, Text t) { s.simulation.origin = parse_vector(t); }},
    {"gravity", "G", "Gravity without an origin, m/s^2 (default: 9.81)",
     [](Settings& s, Text t) { s.simulation.gravity = parse_positive(t); }},
    {"truth-rate", "HZ", "The rate of truth.csv (default: the GNSS rate)",
     [](Settings& s, Text t) { s.simulation.truth_rate = parse_positive(t); }}}};
}

OptionGroup simulated_imu_options() {
  return {"Simulated IMU", {kSimulate}, {
    {"imu-rate", "HZ", "Samples a second (default: 100)",
     [](Settings& s, Text t) { s.simulation.imu.rate = parse_positive(t); }},
    {"grade", "GRADE", "phone, consumer, industrial, tactical or navigation (default: consumer)",
     [](Settings& s, Text t) { s.simulation.imu.grade = parse_grade(t); }},
    {"gyro-noise", "DENSITY", "Gyro white noise, rad/s/sqrt(Hz) (default: the grade's)",
     [](Settings& s, Text t) { s.simulation.imu.noise.gyro_noise = parse_non_negative(t); }},
    {"accel-noise", "DENSITY", "Accelerometer white noise, m/s^2/sqrt(Hz) (default: the grade's)",
     [](Settings& s, Text t) { s.simulation.imu.noise.accel_noise = parse_non_negative(t); }},
    {"gyro-walk", "DENSITY", "Gyro bias walk, rad/s^2/sqrt(Hz) (default: the grade's)",
     [](Settings& s, Text t) { s.simulation.imu.noise.gyro_walk = parse_non_negative(t); }},
    {"accel-walk", "DENSITY", "Accelerometer bias walk, m/s^3/sqrt(Hz) (default: the grade's)",
     [](Settings& s, Text t) { s.simulation.imu.noise.accel_walk = parse_non_negative(t); }},
    {"bias", "GX,GY,GZ,AX,AY,AZ", "The bias at the start (default: zero)",
     [](Settings& s, Text t) { s.simulation.imu.bias = parse_bias(t); }},
    {"mounting", "AXES|ROLL,PITCH,YAW", "Where the IMU's axes point (default: flu)",
     [](Settings& s, Text t) { s.mounting = s.simulation.imu.mounting = parse_mounting(t); }},
    {"time-offset", "S", "Seconds that the IMU's stamps lack (default: 0)",
     [](Settings& s, Text t) { s.simulation.imu.time_offset = parse_number(t); }},
    {"imu-gap", "START,END", "Drop the samples between these times; may be repeated",
     [](Settings& s, Text t) { s.simulation.imu.gaps.push_back(parse_interval(t)); }, kRepeated}}};
}

OptionGroup simulated_gnss_options() {
  return {"Simulated GNSS", {kSimulate}, {
    {"gnss-rate", "HZ", "Fixes a second (default: 1)",
     [](Settings& s, Text t) { s.simulation.gnss.rate = parse_positive(t); }},
    {"gnss-sigma", "M", "Position noise on each axis (default: 0.05)",
     [](Settings& s, Text t) { s.simulation.gnss.position_sigma = parse_non_negative(t); }},
    {"gnss-velocity-sigma", "M/S", "Velocity noise on each axis (default: 0.05)",
     [](Settings& s, Text t) { s.simulation.gnss.velocity_sigma = parse_non_negative(t); }},
    {"positions-only", "", "Give no velocities",
     [](Settings& s, Text t) { s.simulation.gnss.positions_only = parse_switch(t); }, kSwitch},
    {"gnss-correlation-time", "S", "How long position errors stay alike (default: 0, white)",
     [](Settings& s, Text t) { s.simulation.gnss.correlation_time = parse_non_negative(t); }},
    {"lever-arm", "X,Y,Z", "The antenna's position in IMU axes, m (default: 0,0,0)",
     [](Settings& s, Text t) { s.simulation.gnss.lever_arm = parse_vector(t); }},
    {"outliers", "N", "How many fixes to move (default: 0)",
     [](Settings& s, Text t) { s.simulation.gnss.outliers = parse_count(t, 0); }},
    {"outlier-size", "MIN,MAX", "How far they move, m (default: 3,15)", set_outlier_size},
    {"outage", "START,END", "Drop the fixes between these times; may be repeated",
     [](Settings& s, Text t) { s.simulation.gnss.outages.push_back(parse_interval(t)); }, kRepeated}}};
}

OptionGroup inspect_options() {
  return {"Checks", {kInspect}, {
    {"time-offset", "S|auto", "Seconds to add to the IMU's times before the logs are compared",
     set_time_offset},
    {"gravity", "G", "Gravity in m/s^2, to compare the accelerometer with", set_gravity}}};
}

OptionGroup verify_options() {
  return {"Saved certificate", {kVerify}, {
    {"certificate", "FILE", "A file written by --save-certificate",
     [](Settings& s, Text t) { s.paths.certificate = t; }, kInput}}};
}

OptionGroup printing_options() {
  return {"Printing", {kInspect, kVerify}, {
    {"json", "", "Print JSON, for a program to read",
     [](Settings& s, Text t) { s.json = parse_switch(t); }, kSwitch}}};
}

OptionGroup general_options() {
  return {"General", {kSmooth, kCertify, kInspect, kSimulate}, {
    {"config", "FILE", "Options from a YAML file; flags win over it",
     [](Settings& s, Text t) { s.paths.config = t; }, kInput},
    {"quiet", "", "No progress bar or closing summary; warnings are still shown",
     [](Settings& s, Text t) { s.quiet = parse_switch(t); }, kSwitch}}};
}

// clang-format on

}  // namespace

const std::vector<OptionGroup>& option_table() {
  static const std::vector<OptionGroup> table = {
      log_options(),           given_trajectory_options(),
      output_options(),        sensor_options(),
      reading_options(),       model_options(),
      certificate_options(),   scenario_options(),
      simulated_imu_options(), simulated_gnss_options(),
      inspect_options(),       verify_options(),
      printing_options(),      general_options()};
  return table;
}

}  // namespace certinav::cli
