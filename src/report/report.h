#pragma once

#include <ostream>

#include "certinav/report/results.h"

namespace certinav {

/// Writes report.html: one page that needs no other file and no network.
void write_report(std::ostream& out, const SmoothResult& result, const RunNotes& notes);

}  // namespace certinav
