// Why two logs disagree. Each suspected mistake is undone, the excerpts are fitted again, and the
// marginal likelihoods are compared. Logs that agree pay for two quick fits.
#pragma once

#include <string>
#include <vector>

#include "diagnosis/suspects.h"

namespace certinav {

struct Diagnosis {
  /// What has one clear correction: the gyro's unit, a shift of the clock, and radians.
  double gyro_scale = 1;
  double shift = 0;
  bool radians = false;
  std::vector<std::string> warnings;  ///< one for each correction
  std::vector<std::string> doubts;    ///< of all else, the likeliest first
  /// The doubt that the excerpts do not fit, whatever is undone. A trial can end in a wrong
  /// minimum, so this counts only if the full fit is strained too.
  std::string unexplained;
  bool searched = false;  ///< there is no mistake left to try
};

/// Where the full fit is `strained`, every mistake is tried however well the excerpts fit, and none
/// is corrected.
Diagnosis diagnose(const CheckedPair& logs, bool strained = false);

}  // namespace certinav
