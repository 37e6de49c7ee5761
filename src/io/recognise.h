#pragma once

#include "io/input_file.h"
#include "io/sensor.h"

namespace certinav {

enum class Format { kTable, kRtklib, kNmea, kUbx, kGpx };

/// Tells from its first block in which format a file has a sensor. A log of messages counts as a
/// table. Refuses bags and other binary files with what to do instead.
Format recognise(const InputFile& file, Sensor sensor);

}  // namespace certinav
