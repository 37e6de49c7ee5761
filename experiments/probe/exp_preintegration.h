#pragma once

#include "certinav/sensors/preintegration.h"

namespace certinav::probe {

/// Pre-integration with the exponential map, after Forster, Carlone, Dellaert and Scaramuzza
/// (2017). Each sample is held until the next. The samples must cover both times.
Preintegration exp_preintegrate(const ImuLog& imu, double start, double end,
                                const PreintegrationOptions& options);

}  // namespace certinav::probe
