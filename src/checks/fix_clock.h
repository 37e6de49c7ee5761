#pragma once

#include <string>
#include <vector>

#include "checks/fixes.h"

namespace certinav {

/// A receiver measures on an even beat, but a computer that stamps the fixes on arrival adds
/// jitter, which at speed outweighs the position's own error. Moves the fixes' times on to their
/// beat if that makes the track much smoother; epochs that really are uneven stay as they are.
std::vector<Fix> without_stamp_jitter(std::vector<Fix> fixes, std::vector<std::string>& warnings);

}  // namespace certinav
