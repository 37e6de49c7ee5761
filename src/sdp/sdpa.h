// The relaxation in the sparse format of SDPA, which CSDP reads too. It is stated as the largest
// <-cost, X>, so the optimum that a solver prints is minus the bound.
#pragma once

#include <ostream>

#include "sdp/chain.h"

namespace certinav::sdp {

enum class SdpaLayout {
  kOneBlock,      ///< a single matrix, in which neighbouring cliques overlap
  kBlockAClique,  ///< a matrix a clique, with constraints that make the overlaps agree
};

void write_sdpa(std::ostream& out, const Chain& chain, SdpaLayout layout);

}  // namespace certinav::sdp
