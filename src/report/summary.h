#pragma once

#include <string>

#include "certinav/smoothing/result.h"

namespace certinav {

/// Raise it only when a field goes or changes its meaning.
inline constexpr int kSummaryVersion = 1;

/// The fields of summary.json that tell of the certificate, as a document of their own.
std::string certificate_json(const Certificate& certificate);

}  // namespace certinav
