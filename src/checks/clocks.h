#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "certinav/smoothing/result.h"

namespace certinav {

/// The times that a log covers after its epoch, leaving aside a few wild stamps at either end.
template <typename Record>
Interval covered_span(const std::vector<Record>& records) {
  constexpr double kWild = 86'400;  // s
  const std::size_t inner = std::min<std::size_t>(10, (records.size() - 1) / 2);
  std::size_t first = 0;
  std::size_t last = records.size() - 1;
  while (std::abs(records[first].time - records[inner].time) > kWild) ++first;
  while (std::abs(records[last].time - records[records.size() - 1 - inner].time) > kWild) --last;
  return {std::min(records[first].time, records[last].time),
          std::max(records[first].time, records[last].time)};
}

template <typename Record>
double duration_of(const std::vector<Record>& records) {
  const Interval span = covered_span(records);
  return span.end - span.start;
}

/// What puts an IMU time on the GNSS log's epoch, with `time_offset` seconds added.
inline double imu_to_gnss(const ImuLog& imu, const GnssLog& gnss, double time_offset) {
  return static_cast<double>(imu.clock.epoch - gnss.clock.epoch) + time_offset;
}

/// The seconds that both logs cover; negative for the wait between two that do not overlap.
double overlap(const ImuLog& imu, const GnssLog& gnss, double time_offset);

/// A usual difference between two clocks.
struct ClockMistake {
  int seconds = 0;  ///< to add to the IMU's times
  int zone = 0;     ///< the part of them that is hours
  std::string cause;
};

/// The leap seconds, whole hours and half hours under which the logs would overlap.
std::vector<ClockMistake> usual_clock_mistakes(const ImuLog& imu, const GnssLog& gnss,
                                               double time_offset);

}  // namespace certinav
