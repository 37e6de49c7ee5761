// What a certificate proves, and no more, in plain words.
#pragma once

#include <string>

#include "certinav/smoothing/result.h"

namespace certinav {

/// Whether the status is `kCertified`, and the cost and the bound are numbers that can bear it out.
bool is_certified(const Certificate& certificate);

/// "Certified", "Not certified" or "Certificate skipped".
std::string proof_headline(const Certificate& certificate);

/// What is proven. `searched` is as in `SmoothResult`.
std::string proof_statement(const Certificate& certificate, bool searched);

/// The cost, the bound and the gap, as a phrase.
std::string proof_figures(const Certificate& certificate);

/// The radii, rounded towards zero so that they claim no more than was proven.
std::string reach_in_words(const ProofReach& reach);

}  // namespace certinav
