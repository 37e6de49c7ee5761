#include "checks/stamps.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr std::size_t kMostStrays = 10;  // rows in a run; more of them are a clock jump

bool same_values(const ImuSample& a, const ImuSample& b) {
  return a.gyro == b.gyro && a.accel == b.accel;
}

bool same_values(const GnssFix& a, const GnssFix& b) { return a.position == b.position; }

/// A log's rows, with what messages need to name one.
template <typename Row>
struct Stamped {
  std::vector<Row>& rows;
  std::string name;
  double epoch;
};

std::string log_name(const std::string& source, const char* kind) {
  return source.empty() ? fmt::format("the {} log", kind) : source;
}

template <typename Row>
double typical_interval(const std::vector<Row>& rows) {
  std::vector<double> steps;
  for (std::size_t k = 1; k < rows.size(); ++k) {
    if (rows[k].time > rows[k - 1].time) steps.push_back(rows[k].time - rows[k - 1].time);
  }
  return quantile(std::move(steps), 0.5);
}

/// Whether one of the first `count` rows, which are nearly in order, is the same as `row`.
template <typename Row>
bool written_before(const std::vector<Row>& rows, std::size_t count, const Row& row) {
  const auto end = rows.begin() + count;
  const auto match = std::partition_point(rows.begin(), end,
                                          [&](const Row& other) { return other.time < row.time; });
  return match != end && match->time == row.time && same_values(*match, row);
}

/// Removes the rows behind each large step back, and returns their number.
template <typename Row>
std::size_t drop_strays(const Stamped<Row>& log, double tolerance) {
  std::vector<Row>& rows = log.rows;
  std::size_t kept = 1;
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const double reached = rows[kept - 1].time;
    if (rows[k].time < reached - tolerance) {
      if (written_before(rows, kept, rows[k])) continue;
      std::size_t ahead = 1;  // the rows just kept that are later than this one
      while (ahead < kept && ahead <= kMostStrays && rows[kept - ahead - 1].time > rows[k].time)
        ++ahead;
      std::size_t behind = 1;  // the rows from this one on that are earlier than the last kept
      while (k + behind < rows.size() && behind <= kMostStrays && rows[k + behind].time < reached)
        ++behind;
      if (std::min(ahead, behind) > kMostStrays) {
        throw InputError(fmt::format(
            "{}: the clock jumps back by {:.3f} s at {:.3f} s (row {}) and stays there; split the "
            "log at the jump",
            log.name, reached - rows[k].time, log.epoch + reached, k + 1));
      }
      if (behind <= ahead) continue;
      kept -= ahead;
    }
    rows[kept++] = rows[k];
  }
  const std::size_t dropped = rows.size() - kept;
  rows.resize(kept);
  return dropped;
}

/// Spreads samples that were stamped in one batch up to the next stamp, and returns their number.
std::size_t spread_batches(std::vector<ImuSample>& samples, double interval) {
  std::size_t moved = 0;
  for (std::size_t first = 0, end = 1; first < samples.size(); first = end++) {
    const double time = samples[first].time;
    while (end < samples.size() && samples[end].time == time) ++end;
    const auto count = static_cast<double>(end - first);
    const double room = end < samples.size() ? samples[end].time - time : interval;
    for (std::size_t k = first + 1; k < end; ++k, ++moved) {
      samples[k].time += std::min(room / count, interval) * static_cast<double>(k - first);
    }
  }
  return moved;
}

template <typename Row>
void repair(const Stamped<Row>& log, std::vector<std::string>& warnings) {
  std::vector<Row>& rows = log.rows;
  if (std::ranges::adjacent_find(rows, std::greater_equal(), &Row::time) == rows.end()) return;
  const auto note = [&](std::size_t count, const char* what) {
    if (count > 0) warnings.push_back(fmt::format("{}: {} {}.", log.name, count, what));
  };
  const double interval = typical_interval(rows);
  note(drop_strays(log, std::max(0.25, 3.5 * interval)),
       "rows whose stamps stray or go backward were dropped");
  std::size_t backward = 0;
  for (std::size_t k = 1; k < rows.size(); ++k) backward += rows[k].time < rows[k - 1].time;
  std::ranges::stable_sort(rows, {}, &Row::time);
  note(backward, "backward stamps were put in order");

  constexpr bool kIsImu = std::is_same_v<Row, ImuSample>;
  const auto repeats = std::unique(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    return a.time == b.time && (!kIsImu || same_values(a, b));
  });
  note(rows.end() - repeats, "rows with a repeated stamp were dropped");
  rows.erase(repeats, rows.end());
  if constexpr (kIsImu) {
    note(spread_batches(rows, interval), "samples with a repeated stamp were spread evenly");
  }
  if (rows.size() < 2 || interval == 0) {
    throw InputError(fmt::format("{}: all rows have the same time", log.name));
  }
}

template <typename Row, typename Order>
void require_order(const std::vector<Row>& rows, const std::string& name, const Clock& clock,
                   Order breaks_order) {
  const auto fault = std::ranges::adjacent_find(rows, breaks_order, &Row::time);
  if (fault == rows.end()) return;
  throw InputError(fmt::format(
      "{}: the time does not increase after {:.3f} s (row {}), and --plain repairs nothing", name,
      static_cast<double>(clock.epoch) + fault->time, fault - rows.begin() + 1));
}

}  // namespace

void repair_stamps(ImuLog& imu, GnssLog& gnss, std::vector<std::string>& warnings) {
  const auto epoch = static_cast<double>(gnss.clock.epoch);
  repair(Stamped<ImuSample>{imu.samples, log_name(imu.source, "IMU"), epoch}, warnings);
  repair(Stamped<GnssFix>{gnss.fixes, log_name(gnss.source, "GNSS"), epoch}, warnings);
}

void require_ordered_stamps(const ImuLog& imu, const GnssLog& gnss) {
  require_order(imu.samples, log_name(imu.source, "IMU"), imu.clock, std::greater());
  require_order(gnss.fixes, log_name(gnss.source, "GNSS"), gnss.clock, std::greater_equal());
}

}  // namespace certinav
