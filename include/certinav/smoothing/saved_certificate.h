#pragma once

#include <filesystem>

#include "certinav/smoothing/result.h"

namespace certinav {

/// Checks a file that `CertificateOptions::save` wrote, without the solver. The file holds a
/// problem, a trajectory and multipliers; the cost and the bound are worked out afresh from them.
/// A file that cannot be read throws `InputError`. Multipliers that prove too little are a status.
Certificate verify_certificate(const std::filesystem::path& path);

}  // namespace certinav
