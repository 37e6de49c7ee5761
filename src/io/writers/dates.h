#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "certinav/smoothing/trajectory.h"

namespace certinav {

/// A clock with a date: a point's time is `epoch + fraction + time` seconds after 1970.
struct DatedClock {
  std::int64_t epoch = 0;
  double fraction = 0;
  TimeScale scale = TimeScale::kUnknown;
  double start = 0;  ///< the first point's time

  /// On another scale, with the leap seconds of the start. An unknown scale is taken to be it.
  DatedClock on(TimeScale other) const;

  /// As 2025-07-08T19:34:18.499.
  std::string date(double time) const;
};

/// Empty where the stamps count from a switch-on, a midnight or the start of a week, unless
/// `boot_time` says when they read zero, as `FileLayout` has it.
std::optional<DatedClock> dated_clock(const Trajectory& trajectory,
                                      std::optional<double> boot_time);

}  // namespace certinav
