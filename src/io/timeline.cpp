#include "io/timeline.h"

namespace certinav {
namespace {

// Smaller stamps, such as seconds of the week, keep their nanoseconds in a double as they are.
constexpr std::int64_t kLeastEpoch = 1'000'000;

// Whether a stamp has gone from the last fiftieth of a period to its first.
bool wraps_at(std::int64_t period, std::int64_t previous, std::int64_t next) {
  const std::int64_t margin = period / 50;
  return previous <= period && previous >= period - margin && next >= 0 && next <= margin;
}

}  // namespace

double Timeline::add(Stamp stamp) {
  if (!previous_) {
    origin_ = std::abs(stamp.whole) < kLeastEpoch ? 0 : stamp.whole;
  } else if (stamp.whole < *previous_) {
    for (const std::int64_t period : wraps_) {
      if (!wraps_at(period, *previous_, stamp.whole)) continue;
      wrapped_ += static_cast<double>(period);
      ++wrap_count_;
      break;
    }
  }
  magnitude_ = std::abs(static_cast<double>(previous_.value_or(stamp.whole)));
  previous_ = stamp.whole;
  return static_cast<double>(stamp.whole - origin_) + wrapped_ + stamp.fraction;
}

std::int64_t Timeline::epoch_for(std::int64_t ticks_per_second) const {
  const std::int64_t seconds = origin_ / ticks_per_second;
  return std::abs(seconds) < kLeastEpoch ? 0 : seconds;
}

}  // namespace certinav
