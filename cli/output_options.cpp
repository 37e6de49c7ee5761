#include "option_groups.h"
#include "values.h"

namespace certinav::cli {
namespace {

void set_output_rate(Settings& settings, Text text) {
  settings.smoothing.resample.at_imu_rate = is_word(text, "imu");
  settings.output_rate.reset();
  if (!settings.smoothing.resample.at_imu_rate) settings.output_rate = parse_positive(text);
}

}  // namespace

// clang-format off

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

// clang-format on

}  // namespace certinav::cli
