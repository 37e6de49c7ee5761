#pragma once

#include <string>
#include <vector>

#include "certinav/smoothing/result.h"
#include "model/assembly.h"

namespace certinav {

/// The fit's figures, and the residual of each reading. It warns of what was set aside or left out.
Fit assess_fit(const Model& model, const Solution& solution, std::vector<std::string>& warnings);

}  // namespace certinav
