#pragma once

#include "run.h"
#include "settings.h"

namespace certinav::cli {

/// Reads --imu or --bag with the reading options. Throws `InputError` if neither was given.
ImuLog load_imu(const Settings& settings, const Host& host);

/// Reads --gnss or --bag with the reading options. Throws `InputError` if neither was given.
GnssLog load_gnss(const Settings& settings, const Host& host);

/// Whether the options name a log for one of `kAidSensors`.
bool names_aid(const Settings& settings, Sensor aid);

/// Reads the log that the options name for an aid.
AidLog load_aid(const Settings& settings, const Host& host, Sensor aid);

/// The aids that the options name, with their logs.
Aids load_aids(const Settings& settings, const Host& host);

/// The options for `smooth` or `certify`, with the files that they name read in, but for the aids'
/// logs and the output times. Options that contradict each other throw `InputError`. The IMU's rate
/// in Hz is for noise that is given per sample.
SmoothOptions smooth_options(const Settings& settings, const GnssLog& gnss);
SmoothOptions smooth_options(const Settings& settings, const GnssLog& gnss, double imu_rate,
                             std::vector<std::string>& warnings);

/// All that a run reads. The warnings of the files that are not the IMU's are with those of `gnss`.
struct Inputs {
  ImuLog imu;
  GnssLog gnss;
  SmoothOptions options = {};
  std::optional<Trajectory> given = {};
  std::optional<Trajectory> reference = {};
};

/// Puts the logs on one clock, and reads the other files that the options name.
Inputs complete_inputs(const Settings& settings, ImuLog imu, GnssLog gnss, Aids aids);

}  // namespace certinav::cli
