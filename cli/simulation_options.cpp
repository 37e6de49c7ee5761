#include "option_groups.h"
#include "sensors/constants.h"
#include "values.h"

namespace certinav::cli {
namespace {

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

}  // namespace

// clang-format off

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
    {"creep", "M/S", "With --scenario rest: move straight ahead this slowly (default: 0)",
     [](Settings& s, Text t) { s.simulation.creep = parse_non_negative(t); }},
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
     [](Settings& s, Text t) { s.simulation.gnss.outages.push_back(parse_interval(t)); }, kRepeated},
    {"gnss-slow-share", "SHARE", "With a correlation time: the share of the variance that is slow (default: 1)",
     [](Settings& s, Text t) { s.simulation.gnss.slow_share = parse_non_negative(t); }},
    {"frozen", "START,END", "Repeat the last fix between these times; may be repeated",
     [](Settings& s, Text t) { s.simulation.gnss.frozen.push_back(parse_interval(t)); }, kRepeated},
    {"last-known", "S", "Start with a place 20 km away, for this long (default: 0)",
     [](Settings& s, Text t) { s.simulation.gnss.last_known = parse_non_negative(t); }},
    {"rounding", "STEP", "Round the horizontal coordinates: m, or degrees with --origin (default: 0)",
     [](Settings& s, Text t) { s.simulation.gnss.rounding = parse_non_negative(t); }},
    {"float", "START,END", "RTK is float between these times; may be repeated",
     [](Settings& s, Text t) { s.simulation.gnss.floating.push_back(parse_interval(t)); }, kRepeated},
    {"float-sigma", "M", "The size of a float solution's error (default: 0.4)",
     [](Settings& s, Text t) { s.simulation.gnss.float_sigma = parse_non_negative(t); }},
    {"float-unflagged", "", "Float solutions state the sigma of fixed ones",
     [](Settings& s, Text t) { s.simulation.gnss.float_flagged = !parse_switch(t); }, kSwitch},
    {"velocity-lag", "S", "Seconds by which the velocities are late (default: 0)",
     [](Settings& s, Text t) { s.simulation.gnss.velocity_lag = parse_non_negative(t); }},
    {"velocity-scale", "FACTOR", "What the velocities are multiplied by (default: 1)",
     [](Settings& s, Text t) { s.simulation.gnss.velocity_scale = parse_positive(t); }}}};
}

OptionGroup simulated_aid_options() {
  return {"Simulated aids", {kSimulate}, {
    {"wheel-sigma", "M/S", "Also write wheel.csv, with this noise",
     [](Settings& s, Text t) { s.simulation.aids.wheel_sigma = parse_non_negative(t); }},
    {"wheel-scale", "FACTOR", "What the wheel's speed is multiplied by (default: 1)",
     [](Settings& s, Text t) { s.simulation.aids.wheel_scale = parse_positive(t); }},
    {"wheel-lag", "S", "Seconds by which the wheel's speed is late (default: 0)",
     [](Settings& s, Text t) { s.simulation.aids.wheel_lag = parse_non_negative(t); }},
    {"heading-sigma", "DEG", "Also write heading.csv, with this noise",
     [](Settings& s, Text t) { s.simulation.aids.heading_sigma = kDegree * parse_non_negative(t); }},
    {"baseline", "X,Y,Z", "From the first antenna to the second, in IMU axes (default: 1,0,0)",
     [](Settings& s, Text t) { s.simulation.aids.baseline = parse_vector(t); }},
    {"baro-sigma", "M", "Also write baro.csv, with this noise and an offset that drifts",
     [](Settings& s, Text t) { s.simulation.aids.barometer_sigma = parse_non_negative(t); }}}};
}

// clang-format on

}  // namespace certinav::cli
