#pragma once

#include <string>
#include <vector>

#include "certinav/report/results.h"

namespace certinav {

/// One thing that a person should know about a result, in plain words.
struct Finding {
  enum class Tone { kGood, kNeutral, kBad };
  Tone tone = Tone::kNeutral;
  std::string headline;
  std::string detail;
  std::string advice = {};  ///< what to do next; empty where there is nothing to do
  std::vector<std::string> reasons = {};
  std::string figures = {};  ///< a phrase with the numbers behind it, which few readers need
};

inline bool is_trusted(const Fit& fit) { return fit.fits && fit.doubts.empty(); }

/// The doubts, if there are any; the certificate, the fit and the heading; then the given
/// trajectory and the errors against a reference, where the run has them.
std::vector<Finding> verdict(const SmoothResult& result, const RunNotes& notes);

}  // namespace certinav
