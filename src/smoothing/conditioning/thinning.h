// Long edges for the final problem.
//
// A state at every fix can zigzag its velocity unseen by the positions, and the relaxation exploits
// that freedom. With several fixes to an edge the same data give a tight relaxation, and one
// several times smaller. The states left out are in effect integrated out, so the optimum hardly
// moves.
#pragma once

#include "smoothing/estimate.h"

namespace certinav {

/// Joins edges into ones of a few seconds, except across faults and changes of the noise.
void thin_keyframes(Estimate& estimate);

/// Brings back the keyframes that were left out, at their best values given those that stayed.
void restore_keyframes(Estimate& estimate);

}  // namespace certinav
