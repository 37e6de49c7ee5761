// The report's tables, as text.
#pragma once

#include <string>

#include "certinav/report/results.h"
#include "report/html.h"

namespace certinav {

/// The log's file, with its folder, since many are called gnss.csv.
std::string log_name(const RunNotes& notes);

/// The date, the duration and the distance.
std::string log_in_a_line(const SmoothResult& result, const RunNotes& notes);

TableRows log_facts(const SmoothResult& result, const RunNotes& notes);
TableRows proof_facts(const SmoothResult& result);
TableRows calibration_facts(const SmoothResult& result);
TableRows imu_facts(const SmoothResult& result);

/// A row for each run of fixes that were set aside for one reason: when, how many, how far off at
/// most, and why. Of very many runs, the longest are given, and the rest are counted.
TableRows set_aside_facts(const SmoothResult& result);

}  // namespace certinav
