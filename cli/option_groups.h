// The groups of the option table. Each row is laid out by hand: name, form and help, then what the
// option sets.
#pragma once

#include "options.h"

namespace certinav::cli {

using enum Command;
using enum Option::Kind;
using Text = std::string_view;

// input_options.cpp
OptionGroup log_options();
OptionGroup given_trajectory_options();
OptionGroup reading_options();
OptionGroup aid_options();
OptionGroup aid_reading_options();

// output_options.cpp
OptionGroup output_options();

// model_options.cpp
OptionGroup sensor_options();
OptionGroup model_options();
OptionGroup certificate_options();
OptionGroup inspect_options();

// simulation_options.cpp
OptionGroup scenario_options();
OptionGroup simulated_imu_options();
OptionGroup simulated_gnss_options();
OptionGroup simulated_aid_options();

}  // namespace certinav::cli
