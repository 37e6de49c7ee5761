#pragma once

#include <string>

#include "certinav/smoothing/result.h"

namespace certinav {

/// The fields of summary.json that tell of the certificate, as a document of their own.
std::string certificate_json(const Certificate& certificate);

}  // namespace certinav
