#include "io/boot_clock.h"

#include <fmt/core.h>

#include <cmath>

#include "io/sensor.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

// Clocks that differ by less are one clock and a latency. It is below the 18 s of GPS time and UTC.
constexpr double kLongestClockLatency = 5;  // s
constexpr double kLatestDate = 4.1e9;       // s: 2100

// The stamps that a log covers, and what is known of its clock.
struct StampSpan {
  double first = 0, last = 0;
  TimeScale scale = TimeScale::kUnknown;
  std::optional<double> boot_time;

  bool has_dates() const { return last > kGpsEpoch && last < kLatestDate; }
  bool meets(const StampSpan& other) const { return first <= other.last && other.first <= last; }
};

template <typename Record>
StampSpan span_of(const std::vector<Record>& records, const Clock& clock,
                  std::optional<double> boot_time) {
  const auto epoch = static_cast<double>(clock.epoch);
  if (boot_time && !(*boot_time > 0 && *boot_time < kLatestDate)) boot_time.reset();
  return {epoch + records.front().time, epoch + records.back().time, clock.scale, boot_time};
}

struct ClockMove {
  double seconds = 0;
  TimeScale scale = TimeScale::kUnknown;
};

ClockMove to_dates(double boot_time, TimeScale scale) {
  return {boot_time + scale_difference(std::llround(boot_time), TimeScale::kUtc, scale), scale};
}

std::optional<ClockMove> move_between(const StampSpan& log, const StampSpan& target) {
  if (log.has_dates()) {
    if (target.has_dates() || !target.boot_time) return std::nullopt;
    return ClockMove{-to_dates(*target.boot_time, log.scale).seconds, target.scale};
  }
  if (!log.boot_time) return std::nullopt;
  if (target.has_dates()) {
    return to_dates(*log.boot_time,
                    target.scale == TimeScale::kGps ? TimeScale::kGps : TimeScale::kUtc);
  }
  if (target.boot_time) {
    const double apart = *log.boot_time - *target.boot_time;
    return std::abs(apart) > kLongestClockLatency ? std::optional(ClockMove{apart, target.scale})
                                                  : std::nullopt;
  }
  // The target may count from the start of a week or a day, which a later check matches to dates.
  if (log.meets(target)) return std::nullopt;
  return to_dates(*log.boot_time,
                  target.scale == TimeScale::kUtc ? TimeScale::kUtc : TimeScale::kGps);
}

template <typename Record>
void apply_move(std::vector<Record>& records, Clock& clock, const ClockMove& move) {
  const double whole = std::floor(move.seconds);
  clock = {clock.epoch + static_cast<std::int64_t>(whole), move.scale};
  for (Record& record : records) record.time += move.seconds - whole;
}

template <typename Log, typename Record>
void move_log(Log& log, std::vector<Record>& records, const StampSpan& own,
              const StampSpan& target) {
  const auto move = move_between(own, target);
  if (!move) return;
  apply_move(records, log.clock, *move);
  log.warnings.push_back(fmt::format(
      "{}: {:.3f} s was added to the stamps to put them on {}, by the dates in the logs",
      log.source, move->seconds,
      move->scale == TimeScale::kUtc   ? "UTC"
      : move->scale == TimeScale::kGps ? "GPS time"
                                       : "the clock of the fixes"));
}

}  // namespace

void share_boot_clock(ImuLog& imu, GnssLog& gnss, Aids& aids, double time_offset) {
  if (gnss.fixes.empty()) return;
  const auto span_of_fixes = [&] { return span_of(gnss.fixes, gnss.clock, gnss.layout.boot_time); };
  std::vector<StampSpan> devices = {span_of_fixes()};
  if (!imu.samples.empty() && std::abs(time_offset) <= kLongestClockLatency) {
    const StampSpan samples =
        devices.emplace_back(span_of(imu.samples, imu.clock, imu.layout.boot_time));
    if (samples.has_dates()) {
      move_log(gnss, gnss.fixes, span_of_fixes(), samples);
    } else {
      move_log(imu, imu.samples, samples, span_of_fixes());
    }
  }
  for (const Sensor sensor : kAidSensors) {
    AidLog& aid = log_of(aids, sensor);
    if (aid.samples.empty()) continue;
    StampSpan own = span_of(aid.samples, aid.clock, aid.layout.boot_time);
    // A table with no dates is on the clock of the log that it overlaps.
    for (const StampSpan& device : devices) {
      if (!own.boot_time && own.meets(device)) own.boot_time = device.boot_time;
    }
    move_log(aid, aid.samples, own, span_of_fixes());
  }
}

void move_onto_clock(Trajectory& reference, std::optional<double> boot_time, const GnssLog& gnss) {
  if (reference.points.empty() || gnss.fixes.empty()) return;
  const StampSpan fixes = span_of(gnss.fixes, gnss.clock, gnss.layout.boot_time);
  const auto own_span = [&] { return span_of(reference.points, reference.clock, boot_time); };
  if (const auto move = move_between(own_span(), fixes))
    apply_move(reference.points, reference.clock, *move);
  const StampSpan own = own_span();
  if (!own.has_dates() && !fixes.has_dates()) return;
  const double date = own.has_dates() ? own.last : fixes.last;
  ClockMove move = {
      static_cast<double>(scale_difference(std::llround(date), own.scale, fixes.scale)),
      fixes.scale};
  const double undated = own.has_dates() ? fixes.last : own.last;
  if (own.has_dates() != fixes.has_dates() && undated >= 0 && undated < kSecondsPerWeek) {
    const double week_start =
        kGpsEpoch + kSecondsPerWeek * std::round((date - undated - kGpsEpoch) / kSecondsPerWeek);
    // Seconds of the week are GPS time.
    const TimeScale dated_scale = own.has_dates() ? own.scale : fixes.scale;
    const double to_date =
        week_start + scale_difference(std::llround(date), TimeScale::kGps, dated_scale);
    move.seconds = own.has_dates() ? -to_date : to_date;
    if (!StampSpan{own.first + move.seconds, own.last + move.seconds, {}, {}}.meets(fixes)) return;
  }
  apply_move(reference.points, reference.clock, move);
}

}  // namespace certinav
