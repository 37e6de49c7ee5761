#pragma once

#include <string>
#include <vector>

#include "certinav/smoothing/result.h"
#include "model/assembly.h"

namespace certinav {

/// What a fit had to assume of the IMU that no sound log calls for.
struct Strain {
  std::vector<std::string> doubts;
  bool notable = false;  ///< enough to look for a mistake, though perhaps not for a doubt
};

Strain strain_of(const Model& model, const State& state);

/// What the residuals of `fit` show. `freedom` is its chi-square's.
std::vector<std::string> doubts_of_residuals(const Model& model, const Fit& fit, double freedom);

}  // namespace certinav
