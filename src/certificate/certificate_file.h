// The saved certificate, in JSON Lines: a header, a line a keyframe, a line a bias block and a line
// an edge. docs/certificate.md describes the fields.
#pragma once

#include <filesystem>
#include <ostream>

#include "certificate/proof.h"
#include "factors/problem.h"

namespace certinav {

struct CertificateFile {
  Problem problem;
  State state;
  WedgeConstraints constraints;
  Multipliers multipliers;
};

void write_certificate(std::ostream& out, const Problem& problem, const State& state,
                       const WedgeConstraints& constraints, const Multipliers& multipliers);

/// Throws `InputError`, naming the line, unless the file states a whole problem and a trajectory.
CertificateFile read_certificate(const std::filesystem::path& path);

}  // namespace certinav
