#include "option_groups.h"
#include "values.h"

namespace certinav::cli {
namespace {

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

}  // namespace

// clang-format off

OptionGroup sensor_options() {
  return {"Sensors", {kSmooth, kCertify}, {
    {"time-offset", "S|auto", "Seconds added to the IMU's times (default: auto)", set_time_offset},
    {"lever-arm", "X,Y,Z|auto", "The antenna's position in IMU axes, m (default: 0,0,0)",
     set_lever_arm},
    {"gyro-scale", "FACTOR", "Multiplies the gyro's readings, as for raw counts",
     [](Settings& s, Text t) { s.smoothing.calibration.gyro_scale = parse_positive(t); }},
    {"accel-scale", "FACTOR", "Multiplies the accelerometer's readings, as for raw counts",
     [](Settings& s, Text t) { s.smoothing.calibration.accel_scale = parse_positive(t); }},
    {"clock-scale", "FACTOR", "Multiplies the time since the IMU's first sample",
     [](Settings& s, Text t) { s.smoothing.calibration.clock_scale = parse_positive(t); }},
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

OptionGroup model_options() {
  return {"Model", {kSmooth, kCertify}, {
    {"plain", "", "A keyframe at each fix, a flat still Earth, nothing rejected or fitted",
     [](Settings& s, Text t) { s.smoothing.plain = parse_switch(t); }, kSwitch},
    {"model", "body|wedge", "The IMU factor: ours, or the paper's (default: body)", set_model},
    {"constraints", "none|A1,B1,B2,C1,D1", "The wedge model's redundant identities (default: A1,B1,B2,C1)",
     [](Settings& s, Text t) { s.smoothing.constraints = parse_constraints(t); }},
    {"gravity", "G", "Gravity in m/s^2, instead of normal gravity", set_gravity},
    {"extend", "", "Carry the trajectory on to the ends of the IMU log, beyond the first and last fix",
     [](Settings& s, Text t) { s.smoothing.extend = parse_switch(t); }, kSwitch},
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
    {"proof-reach", "RAD/S", "How far in gyro bias the proof should reach; more takes longer (default: 0.01)",
     [](Settings& s, Text t) { s.smoothing.certificate.reach = parse_non_negative(t); }},
    {"time-limit", "S", "Seconds that the proof may take (default: by the log's length)",
     [](Settings& s, Text t) { s.smoothing.certificate.time_limit = parse_positive(t); }},
    {"save-certificate", "FILE", "Save the proof, for `certinav verify`",
     [](Settings& s, Text t) { s.smoothing.certificate.save = t; }, kOutput},
    {"export-sdp", "FILE", "Write the relaxation in sparse SDPA format",
     [](Settings& s, Text t) { s.smoothing.certificate.export_sdp = t; }, kOutput},
    {"threads", "N", "How many threads to use (default: 0, one a core)",
     [](Settings& s, Text t) { s.smoothing.threads = parse_count(t, 0); }}}};
}

OptionGroup inspect_options() {
  return {"Checks", {kInspect}, {
    {"time-offset", "S|auto", "Seconds to add to the IMU's times before the logs are compared",
     set_time_offset},
    {"gravity", "G", "Gravity in m/s^2, to compare the accelerometer with", set_gravity}}};
}

// clang-format on

}  // namespace certinav::cli
