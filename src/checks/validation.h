#pragma once

#include "certinav/smoothing/options.h"

namespace certinav {

/// Throws an `InputError` that names the first bad option, its value and the rule.
void validate(const SmoothOptions& options);

}  // namespace certinav
