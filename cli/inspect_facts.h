#pragma once

#include "certinav/sensors/logs.h"
#include "io/sensor.h"
#include "report/json_text.h"

namespace certinav::cli {

/// What `inspect` says of a log, which must not be empty. Times are seconds on the log's clock.
Json describe(const ImuLog& imu);
Json describe(const GnssLog& gnss);
Json describe(const AidLog& log, Sensor aid);

/// The same facts, for a person. `facts` is all that `inspect --json` prints.
std::string facts_as_text(const Json& facts);

}  // namespace certinav::cli
