#pragma once

#include <cstdint>

namespace certinav {

/// `kGps` and `kUtc` both count seconds from 1970-01-01 00:00:00 of their own calendar.
enum class TimeScale { kUnknown, kGps, kUtc };

/// A stamp is `epoch + time` seconds. Keeping the whole seconds apart preserves nanoseconds.
struct Clock {
  std::int64_t epoch = 0;
  TimeScale scale = TimeScale::kUnknown;
};

}  // namespace certinav
