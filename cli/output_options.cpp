#include "certinav/error.h"
#include "io/ascii.h"
#include "io/numbers.h"
#include "option_groups.h"
#include "values.h"

namespace certinav::cli {
namespace {

void set_output_rate(Settings& settings, Text text) {
  settings.smoothing.resample.at_imu_rate = is_word(text, "imu");
  settings.output_rate.reset();
  if (!settings.smoothing.resample.at_imu_rate) settings.output_rate = parse_positive(text);
}

void set_utm_zone(Settings& settings, Text text) {
  settings.utm_zone = 0;
  if (is_word(text, "auto")) return;
  constexpr int kZones = 60;
  const std::string zone = lower_case(text);
  const std::optional<int> number = parse_integer(text.substr(0, text.size() - 1), 1, kZones);
  if (!number || !(zone.ends_with('n') || zone.ends_with('s'))) {
    throw InputError(
        "must be auto, or a zone from 1 to 60 with N for north or S for south, as 32N");
  }
  settings.utm_zone = zone.ends_with('n') ? *number : -*number;
}

SensorMount& sensor_of(Settings& settings) {
  return settings.sensor ? *settings.sensor : settings.sensor.emplace();
}

void set_boresight(Settings& settings, Text text) {
  parse_vector(text);  // the letters of a mounting name a vehicle's directions, not an IMU's axes
  sensor_of(settings).boresight = parse_mounting(text);
}

}  // namespace

// clang-format off

OptionGroup output_options() {
  return {"Outputs", {kSmooth, kCertify}, {
    {"out", "DIR", "The folder for the trajectory, the summary and the report",
     [](Settings& s, Text t) { s.paths.out = t; }, kOutput},
    {"output-rate", "HZ|imu", "Also write the trajectory at this rate, or at each IMU sample",
     set_output_rate},
    {"output-times", "FILE", "Also write the trajectory at these GNSS times, with their labels",
     [](Settings& s, Text t) { s.paths.output_times = t; }, kInput},
    {"mounting", "AXES|ROLL,PITCH,YAW", "Where the IMU's axes point, as frd; adds roll, pitch and heading",
     [](Settings& s, Text t) { s.mounting = parse_mounting(t); }},
    {"sbet", "", "Also write an SBET at the IMU's rate, and its accuracy file",
     [](Settings& s, Text t) { s.sbet = parse_switch(t); }, kSwitch},
    {"utm", "ZONE|auto", "Add UTM columns, in a zone such as 32N",
     set_utm_zone},
    {"sensor-offset", "X,Y,Z", "Also write the poses of a camera or scanner here, in IMU axes, m",
     [](Settings& s, Text t) { sensor_of(s).offset = parse_vector(t); }},
    {"sensor-boresight", "ROLL,PITCH,YAW", "How that sensor is turned from the IMU's axes, degrees",
     set_boresight},
    {"reference", "FILE", "Report the errors against this trajectory",
     [](Settings& s, Text t) { s.paths.reference = t; }, kInput}}};
}

// clang-format on

}  // namespace certinav::cli
