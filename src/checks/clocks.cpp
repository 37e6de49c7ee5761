#include "checks/clocks.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "checks/checks.h"
#include "sensors/statistics.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

constexpr double kSlowestImuStep = 0.6;   // s
constexpr double kSlowestFixStep = 35;    // s
constexpr double kFastestImuStep = 2e-5;  // s
constexpr double kFastestFixStep = 5e-4;  // s
constexpr double kLatestStamp = 1e15;     // s; whole seconds stay exact
constexpr std::int64_t kYear2100 = 4'102'444'800;
constexpr std::int64_t kWeekRollover = 1024 * kSecondsPerWeek;

template <typename Record>
double start_of(const std::vector<Record>& records, const Clock& clock) {
  return static_cast<double>(clock.epoch) + covered_span(records).start;
}

bool is_date(double stamp) { return stamp > kGpsEpoch && stamp < kYear2100; }

// An instant in the logs, for the count of leap seconds; a late one if neither has a date.
std::int64_t date_of(const ImuLog& imu, const GnssLog& gnss) {
  for (const double stamp : {start_of(gnss.fixes, gnss.clock), start_of(imu.samples, imu.clock)}) {
    if (is_date(stamp)) return std::llround(stamp);
  }
  return kYear2100;
}

template <typename Record>
void require_steps(const std::vector<Record>& records, double fastest, const std::string& name,
                   std::string_view sensor) {
  const double step = usual_step(records);
  if (step >= fastest) return;
  if (step < 0)
    refuse(fmt::format("{}: the times run backwards", name), "put the oldest row first");
  if (step == 0) {
    refuse(fmt::format("{}: the time stands still from row to row", name),
           fmt::format("a spreadsheet may have rounded it; name another column with --{}-columns "
                       "time=NAME{}",
                       sensor, sensor == "imu" ? ", or give --imu-rate" : ""));
  }
  refuse(fmt::format("{}: the rows are {:.3g} s apart, which is too little", name, step),
         fmt::format("give the unit with --{}-time-unit, or if the times are a spreadsheet's days, "
                     "save them as seconds or ISO dates",
                     sensor));
}

template <typename Record>
void mend_time_unit(std::vector<Record>& records, Clock& clock, bool unit_given, double slowest,
                    const std::string& name, std::string_view sensor, Findings& findings) {
  const double step = usual_step(records);
  constexpr std::array kUnits = {"ms", "us", "ns"};
  std::int64_t ticks = 1000;
  std::size_t unit = 0;
  for (; unit + 1 < kUnits.size() && step >= slowest * static_cast<double>(ticks); ++unit)
    ticks *= 1000;
  if (unit_given) {
    return findings.doubt(
        fmt::format("{}: the rows are {:.6g} s apart in the given unit", name, step),
        fmt::format("check --{}-time-unit", sensor));
  }
  findings.mend(fmt::format("{}: the rows are {:.6g} apart, so the times are in {}, not seconds",
                            name, step, kUnits.at(unit)),
                "converted them", fmt::format("give --{}-time-unit {}", sensor, kUnits.at(unit)));
  const auto lead = static_cast<double>(clock.epoch % ticks);
  clock.epoch /= ticks;
  for (Record& record : records) record.time = (record.time + lead) / static_cast<double>(ticks);
}

// A way to count time from something else than 1970.
struct Counting {
  std::int64_t period;  // after which the count starts again; zero if it never does
  std::int64_t origin;
  std::string_view name;
  bool on_gps_scale;
};

constexpr std::array<Counting, 4> kCountings = {{
    {kSecondsPerWeek, kGpsEpoch, "seconds of the GPS week", true},
    {kSecondsPerDay, 0, "seconds of the day", false},
    {0, kGpsEpoch, "seconds since the GPS epoch of 1980", true},
    {kWeekRollover, 0, "dates that are 1024 weeks early, after a GPS week rollover", false},
}};

// The seconds that turn `stamp`, counted that way, into a date near `date`.
std::optional<std::int64_t> seconds_to_date(const Counting& counting, double stamp, double date) {
  if (counting.period == 0) return counting.origin;
  const auto period = static_cast<double>(counting.period);
  if (counting.period == kWeekRollover ? !is_date(stamp) : stamp < 0 || stamp > period) return {};
  const std::int64_t periods =
      std::llround((date - stamp - static_cast<double>(counting.origin)) / period);
  if (periods == 0) return std::nullopt;
  return counting.origin + periods * counting.period;
}

// Where one log has dates and the other counts from the start of a week or a day, they agree.
void match_counting(ImuLog& imu, const GnssLog& gnss, double time_offset, Findings& findings) {
  const double imu_start = start_of(imu.samples, imu.clock) + time_offset;
  const double gnss_start = start_of(gnss.fixes, gnss.clock);
  const bool imu_is_dated = imu_start > gnss_start;
  const auto [stamp, date] = std::minmax(imu_start, gnss_start);
  if (!is_date(date)) return;
  const int leap = leap_seconds_at_utc(std::llround(date));
  for (const Counting& counting : kCountings) {
    const auto seconds = seconds_to_date(counting, stamp, date);
    if (!seconds) continue;
    const std::int64_t shift = imu_is_dated ? -*seconds : *seconds;
    if (overlap(imu, gnss, time_offset + static_cast<double>(shift)) <= -leap) continue;
    findings.note(fmt::format("{}: the times are taken as {}, and matched to the dates of {}.",
                              imu_is_dated ? name_of(gnss) : name_of(imu), counting.name,
                              imu_is_dated ? name_of(imu) : name_of(gnss)));
    imu.clock.epoch += shift;
    if (!imu_is_dated && counting.on_gps_scale && imu.clock.scale == TimeScale::kUnknown) {
      imu.clock.scale = TimeScale::kGps;
    }
    return;
  }
}

std::string describe_clock_mistake(int zone, int leap) {
  const std::string hours = fmt::format("{:g} h", std::abs(zone) / 3600.0);
  const std::string seconds = fmt::format("{} s", std::abs(leap));
  const auto side = [](int shift) { return shift > 0 ? "behind" : "ahead of"; };
  if (leap == 0) return fmt::format("{} {} the fixes', as with a time zone", hours, side(zone));
  if (zone == 0) {
    return fmt::format("{} {} the fixes', the leap seconds between GPS time and UTC", seconds,
                       side(leap));
  }
  return fmt::format(
      "{} {} the fixes', as with a time zone, and off by the {} between GPS time and UTC", hours,
      side(zone), seconds);
}

}  // namespace

double overlap(const ImuLog& imu, const GnssLog& gnss, double time_offset) {
  const double shift = imu_to_gnss(imu, gnss, time_offset);
  const Interval samples = covered_span(imu.samples);
  const Interval fixes = covered_span(gnss.fixes);
  return std::min(samples.end + shift, fixes.end) - std::max(samples.start + shift, fixes.start);
}

void require_running_clock(const ImuLog& imu) {
  require_steps(imu.samples, kFastestImuStep, name_of(imu), "imu");
}

void require_running_clock(const GnssLog& gnss) {
  require_steps(gnss.fixes, kFastestFixStep, name_of(gnss), "gnss");
}

void check_time_units(ImuLog& imu, GnssLog& gnss, Findings& findings) {
  // A slow log is in seconds if it has dates, or lasts about as long as the other.
  constexpr double kTooLong = 30;
  const bool fixes_in_doubt =
      usual_step(gnss.fixes) >= kSlowestFixStep && !is_date(start_of(gnss.fixes, gnss.clock));
  if (usual_step(imu.samples) >= kSlowestImuStep &&
      (fixes_in_doubt || duration_of(imu.samples) > kTooLong * duration_of(gnss.fixes))) {
    mend_time_unit(imu.samples, imu.clock, imu.layout.time_unit_given, kSlowestImuStep,
                   name_of(imu), "imu", findings);
  }
  if (fixes_in_doubt && duration_of(gnss.fixes) > kTooLong * duration_of(imu.samples)) {
    mend_time_unit(gnss.fixes, gnss.clock, gnss.layout.time_unit_given, kSlowestFixStep,
                   name_of(gnss), "gnss", findings);
  }
  if (std::abs(start_of(imu.samples, imu.clock)) + std::abs(start_of(gnss.fixes, gnss.clock)) >
      kLatestStamp) {
    refuse("the times are too large for seconds", "give --imu-time-unit or --gnss-time-unit");
  }
  if (const double step = usual_step(imu.samples); step >= kSlowestImuStep) {
    findings.doubt(fmt::format("{}: the samples are {:.3g} s apart, too slow to follow a vehicle",
                               name_of(imu), step),
                   "check --imu-time-unit");
  }
}

void match_clocks(ImuLog& imu, const GnssLog& gnss, const SmoothOptions& options,
                  Findings& findings) {
  const double time_offset = options.calibration.time_offset.value_or(0);
  const std::int64_t date = date_of(imu, gnss);
  if (overlap(imu, gnss, time_offset) <= 0) match_counting(imu, gnss, time_offset, findings);
  const int leap = scale_difference(date, imu.clock.scale, gnss.clock.scale);
  if (leap != 0) {
    findings.note(fmt::format("{}: moved the times by {:+} s, from {} as in {}.", name_of(imu),
                              leap, leap > 0 ? "UTC to GPS time" : "GPS time to UTC",
                              name_of(gnss)));
    imu.clock.epoch += leap;
  }
  const bool on_utc = imu.clock.scale == TimeScale::kUtc || gnss.clock.scale == TimeScale::kUtc;
  const auto end = date + std::llround(std::min(duration_of(gnss.fixes), 1e9));
  if (on_utc && leap_seconds_at_utc(date) != leap_seconds_at_utc(end)) {
    findings.doubt("a leap second falls within the log, and UTC steps there",
                   "split the log at it");
  }
  imu.clock.scale = gnss.clock.scale;
}

std::vector<ClockMistake> usual_clock_mistakes(const ImuLog& imu, const GnssLog& gnss,
                                               double time_offset) {
  constexpr int kHalfHour = 1800;
  constexpr int kFarthestZone = 14 * 3600;
  // A log with old dates may have been converted with today's count.
  std::vector<int> leaps = {0};
  for (const int leap : {leap_seconds_at_utc(date_of(imu, gnss)), leap_seconds_at_utc(kYear2100)}) {
    if (std::ranges::count(leaps, leap) == 0) leaps.insert(leaps.end(), {leap, -leap});
  }
  std::vector<ClockMistake> mistakes;
  for (int zone = -kFarthestZone; zone <= kFarthestZone; zone += kHalfHour) {
    for (const int leap : leaps) {
      if (zone + leap == 0 || overlap(imu, gnss, time_offset + zone + leap) <= 0) continue;
      mistakes.push_back({zone + leap, zone, describe_clock_mistake(zone, leap)});
    }
  }
  return mistakes;
}

}  // namespace certinav
