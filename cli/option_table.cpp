#include "option_groups.h"
#include "values.h"

namespace certinav::cli {
namespace {

// clang-format off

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
    {"config", "FILE", "Options from a YAML file or an earlier summary.json; flags win over it",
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
      aid_options(),           reading_options(),
      aid_reading_options(),   model_options(),
      certificate_options(),   scenario_options(),
      simulated_imu_options(), simulated_gnss_options(),
      simulated_aid_options(), inspect_options(),
      verify_options(),        printing_options(),
      general_options()};
  return table;
}

}  // namespace certinav::cli
