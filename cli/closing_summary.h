#pragma once

#include <filesystem>

#include "certinav/report/results.h"

namespace certinav::cli {

/// Tells a person, in a few lines on standard error, how a run of `seconds` ended.
void print_closing_summary(const SmoothResult& result, const RunNotes& notes,
                           const std::filesystem::path& folder, double seconds);

/// What even a quiet run tells, besides its warnings.
void print_doubts(const Fit& fit);

}  // namespace certinav::cli
