#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "certinav/io/read_options.h"
#include "certinav/sensors/logs.h"
#include "certinav/smoothing/trajectory.h"

namespace certinav {

/// Reads a trajectory, or fixes in any format, to compare with an estimate from `gnss`. The result
/// is on their clock.
Trajectory read_reference(const std::filesystem::path& path, const TableOptions& options,
                          const GnssLog& gnss, std::vector<std::string>& warnings);

/// The same of fixes that have been read. It has no attitudes.
Trajectory reference_from_fixes(const GnssLog& fixes, const GnssLog& gnss);

}  // namespace certinav
