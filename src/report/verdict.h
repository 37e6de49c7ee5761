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
};

/// The certificate, the fit and the heading, in that order; then the given trajectory and the
/// errors against a reference, where the run has them.
std::vector<Finding> verdict(const SmoothResult& result, const RunNotes& notes);

}  // namespace certinav
