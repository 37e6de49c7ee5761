// The saved certificate, in JSON Lines. Each session of a run has a header, a line a keyframe, a
// line a bias block and a line an edge. docs/certificate.md describes the fields.
#pragma once

#include <filesystem>
#include <optional>
#include <ostream>
#include <span>
#include <vector>

#include "certificate/proof.h"
#include "factors/problem.h"

namespace certinav {

/// All that the check of one session needs.
struct CertificateFile {
  Problem problem;
  State state;
  WedgeConstraints constraints;
  Multipliers multipliers;
  std::optional<Softening> softening = {};
};

void write_certificate(std::ostream& out, std::span<const CertificateFile> sessions);

/// Throws `InputError`, naming the line, unless the file states whole problems and trajectories.
std::vector<CertificateFile> read_certificate(const std::filesystem::path& path);

}  // namespace certinav
