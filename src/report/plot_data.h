#pragma once

#include <string>

#include "certinav/report/results.h"

namespace certinav {

/// What the report's scripts draw, as JSON that is safe within a script element. Its size is
/// bounded, however long the log. Times are seconds after the first keyframe.
std::string plot_data(const SmoothResult& result, const RunNotes& notes);

}  // namespace certinav
