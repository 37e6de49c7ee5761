#pragma once

#include "model/model.h"

namespace certinav {

/// The time offset, to a tenth of a second and up to two seconds, at which short windows of the
/// liveliest part of the log align best. It is zero unless another is clearly better. A descent can
/// then refine it, where from zero it might lock on to the wrong swing of a periodic motion.
double search_time_offset(const Model& model);

}  // namespace certinav
