#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "io/numbers.h"

namespace certinav {

/// Turns a file's stamps into seconds after an epoch, with no loss of digits. Stamps go in one at a
/// time, and their unit need not be known before the last.
class Timeline {
 public:
  /// `wraps` are the values at which the stamps may start again from zero.
  explicit Timeline(std::vector<std::int64_t> wraps = {}) : wraps_(std::move(wraps)) {}

  /// Returns a provisional time, which `finish` turns into seconds.
  double add(Stamp stamp);

  /// The size of the last stamp but one, since the last may be cut off.
  double magnitude() const { return magnitude_; }

  /// Converts the records' provisional times, and returns the epoch that they then count from.
  template <typename Record>
  std::int64_t finish(std::vector<Record>& records, std::int64_t ticks_per_second = 1) const {
    const std::int64_t epoch = epoch_for(ticks_per_second);
    const auto lead = static_cast<double>(origin_ - epoch * ticks_per_second);
    for (Record& record : records) {
      record.time = (record.time + lead) / static_cast<double>(ticks_per_second);
    }
    return epoch;
  }

  int wrap_count() const { return wrap_count_; }

 private:
  std::int64_t epoch_for(std::int64_t ticks_per_second) const;

  std::vector<std::int64_t> wraps_;
  std::int64_t origin_ = 0;
  std::optional<std::int64_t> previous_;
  double magnitude_ = 0;
  double wrapped_ = 0;
  int wrap_count_ = 0;
};

}  // namespace certinav
