#pragma once

#include <ostream>

#include "certinav/sensors/aids.h"

// The aids' native tables on streams, so that several files can be committed together.

namespace certinav {

void write_wheel_table(std::ostream& out, const AidLog& wheel);
void write_heading_table(std::ostream& out, const AidLog& heading);
void write_barometer_table(std::ostream& out, const AidLog& barometer);

}  // namespace certinav
