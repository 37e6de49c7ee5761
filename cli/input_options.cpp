#include "certinav/error.h"
#include "io/aid_units.h"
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
  for (auto& [sensor, aid] : settings.aids)
    aid.reading.table.date_order = settings.imu_reading.table.date_order;
}

void set_skip_bad_rows(Settings& settings, Text text) {
  settings.imu_reading.table.skip_bad_rows = settings.gnss_reading.table.skip_bad_rows =
      parse_switch(text);
  for (auto& [sensor, aid] : settings.aids) aid.reading.table.skip_bad_rows = parse_switch(text);
}

void set_gnss_frame(Settings& settings, Text text) {
  settings.gnss_reading.frame = parse_choice<GnssFrame>(text, {{"enu", GnssFrame::kEastNorthUp},
                                                               {"ned", GnssFrame::kNorthEastDown},
                                                               {"ecef", GnssFrame::kEarthCentred}});
}

void set_vehicle(Settings& settings, Text text) {
  settings.smoothing.aids.vehicle =
      parse_choice<Vehicle>(text, {{"car", Vehicle::kCar}, {"any", Vehicle::kAny}});
}

void set_baseline(Settings& settings, Text text) {
  const Eigen::Vector3d baseline = parse_vector(text);
  if (baseline.isZero(0)) throw InputError("has no direction");
  settings.smoothing.aids.baseline = baseline;
}

// The setters of the options that each aid has.
template <Sensor kAid>
struct AidSetters {
  static void path(Settings& settings, Text text) { settings.aids[kAid].path = text; }
  static void topic(Settings& settings, Text text) { settings.aids[kAid].topic = text; }
  static void columns(Settings& settings, Text text) {
    settings.aids[kAid].reading.table.columns = text;
  }
  static void time_unit(Settings& settings, Text text) {
    settings.aids[kAid].reading.table.time_unit = parse_time_unit(text);
  }
  static void time_scale(Settings& settings, Text text) {
    settings.aids[kAid].reading.table.time_scale = parse_time_scale(text);
  }
  static void unit(Settings& settings, Text text) {
    if (!find_aid_unit(kAid, text))
      throw InputError("is not a unit of " + std::string(readings_of(kAid)));
    settings.aids[kAid].reading.unit = text;
  }
};

using SetWheel = AidSetters<Sensor::kWheel>;
using SetHeading = AidSetters<Sensor::kHeading>;
using SetBaro = AidSetters<Sensor::kBarometer>;

}  // namespace

// clang-format off

OptionGroup log_options() {
  return {"Logs", {kSmooth, kCertify, kInspect}, {
    {"imu", "FILE", "The IMU log: a table of gyro and accelerometer readings",
     [](Settings& s, Text t) { s.paths.imu = t; }, kInput},
    {"gnss", "FILE", "The fixes: a table, RTKLIB .pos, NMEA, UBX or GPX",
     [](Settings& s, Text t) { s.paths.gnss = t; }, kInput},
    {"bag", "PATH", "One log of both: ArduPilot, UBX, a phone's, KITTI; with Python, a bag or ULog",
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

OptionGroup aid_options() {
  return {"Aids", {kSmooth, kCertify, kInspect}, {
    {"vehicle", "car|any", "A car rolls without slipping sideways or vertically", set_vehicle},
    {"wheel", "FILE", "Forward speeds, as the table time,speed in m/s", SetWheel::path, kInput},
    {"heading", "FILE", "A second antenna's headings, as time,heading_deg; or NMEA or UBX",
     SetHeading::path, kInput},
    {"baseline", "X,Y,Z", "From the first antenna to the second, in IMU axes", set_baseline},
    {"baro", "FILE", "A barometer, as time,height in m or time,pressure in Pa",
     SetBaro::path, kInput}}};
}

OptionGroup aid_reading_options() {
  return {"Reading the aids", {kSmooth, kCertify, kInspect}, {
    {"wheel-unit", "UNIT", "m/s, km/h, mph or kn; with --wheel-radius, rad/s or rpm", SetWheel::unit},
    {"wheel-radius", "M", "The table has a wheel's rate of turn, and this is its radius",
     [](Settings& s, Text t) { s.aids[Sensor::kWheel].reading.wheel_radius = parse_positive(t); }},
    {"heading-unit", "deg|rad", "The headings' unit, whatever the table says", SetHeading::unit},
    {"baro-unit", "UNIT", "Pa, hPa, kPa or inHg for pressures; m or ft for heights", SetBaro::unit},
    {"wheel-columns", "MAP", "The wheel table's columns, as time=T,speed=3", SetWheel::columns},
    {"heading-columns", "MAP", "The heading table's columns, as time,heading,sigma", SetHeading::columns},
    {"baro-columns", "MAP", "The barometer table's columns, as time,-,pressure", SetBaro::columns},
    {"wheel-time-unit", "s|ms|us|ns", "The unit of the wheel's stamps", SetWheel::time_unit},
    {"heading-time-unit", "s|ms|us|ns", "The unit of the headings' stamps", SetHeading::time_unit},
    {"baro-time-unit", "s|ms|us|ns", "The unit of the barometer's stamps", SetBaro::time_unit},
    {"wheel-time-scale", "gps|utc", "The time scale of the wheel's stamps", SetWheel::time_scale},
    {"heading-time-scale", "gps|utc", "The time scale of the headings' stamps", SetHeading::time_scale},
    {"baro-time-scale", "gps|utc", "The time scale of the barometer's stamps", SetBaro::time_scale},
    {"wheel-topic", "TOPIC", "The bag's topic of wheel speeds", SetWheel::topic},
    {"heading-topic", "TOPIC", "The bag's topic of headings", SetHeading::topic},
    {"baro-topic", "TOPIC", "The bag's topic of pressures", SetBaro::topic}}};
}

// clang-format on

}  // namespace certinav::cli
