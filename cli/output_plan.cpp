#include "output_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "certinav/error.h"
#include "io/events.h"
#include "io/writers/dates.h"
#include "io/writers/utm.h"
#include "io/writers/vehicle_angles.h"
#include "report/calibration.h"
#include "sensors/statistics.h"
#include "sensors/time_scales.h"

namespace certinav::cli {
namespace {

/// Times this close are the same: a double near 2e9 s resolves a quarter of a microsecond.
constexpr double kSameTime = 1e-6;

/// Of items in order of time, the one nearest to `time` if it is within `tolerance`; or else null.
template <class Item, class TimeOf = std::identity>
const Item* near_time(const std::vector<Item>& items, double time, double tolerance,
                      TimeOf time_of = {}) {
  if (items.empty()) return nullptr;
  const auto distance = [&](const Item& item) {
    return std::abs(std::invoke(time_of, item) - time);
  };
  auto next = std::ranges::lower_bound(items, time, {}, time_of);
  if (next == items.end() || (next != items.begin() && distance(next[-1]) < distance(*next)))
    --next;
  return distance(*next) <= tolerance ? &*next : nullptr;
}

void require_geodetic(const GnssLog& gnss, std::string_view option) {
  if (gnss.geodetic) return;
  throw InputError(fmt::format("{} needs fixes with latitude and longitude, and {} has x, y and z",
                               option, gnss.source.empty() ? "the GNSS log" : gnss.source));
}

void check_utm_zone(int zone, const GnssLog& gnss, std::vector<std::string>& warnings) {
  require_geodetic(gnss, "--utm");
  if (zone == 0 || gnss.fixes.empty()) return;
  const Eigen::Vector3d& place = gnss.fixes[gnss.fixes.size() / 2].position;
  try {
    if (UtmGrid(zone, place).is_northern() == (place.x() >= 0)) return;
  } catch (const InputError& error) {
    throw InputError(fmt::format("--utm: {}", error.what()));
  }
  warnings.emplace_back(
      "the log is in the other hemisphere from the zone of --utm, whose N or S means north or "
      "south, not a band of latitude");
}

void warn_of_sbet_guesses(SmoothResult& result, const RunNotes& notes) {
  const Trajectory& trajectory = result.trajectory;
  if (!known_mounting(result, notes)) {
    result.warnings.push_back(fmt::format("--mounting is not given, so in the SBET {}",
                                          UprightMounting(trajectory).words));
  }
  const std::optional<DatedClock> clock = dated_clock(trajectory, notes.boot_time);
  if (!clock && trajectory.clock.scale != TimeScale::kGps) {
    result.warnings.emplace_back(
        "the fixes have no date, so the SBET has their own times, which may not be GPS seconds of "
        "the week");
  } else if (clock && clock->scale == TimeScale::kUnknown) {
    result.warnings.emplace_back(
        "the SBET takes the fixes' stamps for GPS time counted from 1970; if they are UTC, give "
        "--gnss-time-scale utc");
  }
}

}  // namespace

RunNotes notes_from(const Settings& settings, RunNotes notes) {
  notes.settings = settings.given;
  notes.mounting = settings.mounting;
  notes.utm_zone = settings.utm_zone;
  notes.sensor = settings.sensor;
  return notes;
}

OutputPlan::OutputPlan(const Settings& settings, const ImuLog& imu, const GnssLog& gnss,
                       ResampleOptions& resample)
    : sbet_(settings.sbet),
      wants_imu_rate_(resample.at_imu_rate),
      source_(gnss.source),
      boot_time_(gnss.layout.boot_time) {
  if (sbet_) require_geodetic(gnss, "--sbet");
  if (settings.utm_zone) check_utm_zone(*settings.utm_zone, gnss, warnings_);

  Events events{resample.times, {}, {}};
  if (!settings.paths.output_times.empty())
    events = read_events(settings.paths.output_times, gnss.clock);
  warnings_.insert(warnings_.end(), events.warnings.begin(), events.warnings.end());
  resample.times = events.times;
  resample.at_imu_rate |= sbet_;
  if (std::ranges::any_of(events.times, [](double time) { return !std::isfinite(time); })) {
    throw InputError("an output time is not a finite number");
  }
  std::vector<std::size_t> order(events.times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return events.times[k]; });
  for (const std::size_t k : order) {
    times_.push_back(events.times[k]);
    if (!events.labels.empty()) labels_.push_back(std::move(events.labels[k]));
  }

  if (!sbet_ || times_.empty()) return;
  const auto shift =
      static_cast<double>(imu.clock.epoch - gnss.clock.epoch +
                          scale_difference(imu.clock.epoch, imu.clock.scale, gnss.clock.scale));
  for (const ImuSample& sample : imu.samples) {
    if (std::isfinite(sample.time)) sample_times_.push_back(sample.time + shift);
  }
  std::ranges::sort(sample_times_);
  imu_step_ = usual_step(imu.samples);
}

/// The resampled rows, without those that are there only at the user's wish.
std::vector<TrajectoryPoint> OutputPlan::imu_rows(const SmoothResult& result) const {
  std::vector<double> of_samples;
  for (const TrajectoryPoint& point : result.resampled.points) {
    const double stamp = point.time - result.calibration.time_offset;
    if (!near_time(times_, point.time, kSameTime) || near_time(sample_times_, stamp, kSameTime)) {
      of_samples.push_back(point.time);
    }
  }
  // A sample whose stamp the solve corrected may fall on a time of the user's too. So a row also
  // stays where it fills a hole: no other is over half a step from the rows of samples.
  const double hole = 0.75 * imu_step_;
  std::vector<TrajectoryPoint> rows;
  rows.reserve(of_samples.size());
  for (const TrajectoryPoint& point : result.resampled.points) {
    const bool repeated = !rows.empty() && point.time - rows.back().time <= kSameTime;
    if (!repeated &&
        (near_time(of_samples, point.time, 0) || !near_time(of_samples, point.time, hole))) {
      rows.push_back(point);
    }
  }
  return rows;
}

/// A row for each of the user's times that the trajectory covers, repeats included.
void OutputPlan::keep_wanted_rows(SmoothResult& result, RunNotes& notes) const {
  std::vector<TrajectoryPoint> rows;
  rows.reserve(times_.size());
  for (std::size_t k = 0; k < times_.size(); ++k) {
    const TrajectoryPoint* row =
        near_time(result.resampled.points, times_[k], kSameTime, &TrajectoryPoint::time);
    if (row == nullptr) continue;  // the solve has counted it in a warning
    rows.push_back(*row);
    if (!labels_.empty()) notes.labels.push_back(labels_[k]);
  }
  result.resampled.points = std::move(rows);
}

void OutputPlan::finish(SmoothResult& result, RunNotes& notes) const {
  std::error_code unknown;
  notes.working_directory = std::filesystem::current_path(unknown);
  notes.source = source_;
  notes.boot_time = boot_time_;
  result.warnings.insert(result.warnings.end(), warnings_.begin(), warnings_.end());
  if (sbet_) {
    notes.at_imu_rate = {imu_rows(result), result.trajectory.clock, result.trajectory.origin};
    warn_of_sbet_guesses(result, notes);
  }
  if (!wants_imu_rate_) keep_wanted_rows(result, notes);
}

}  // namespace certinav::cli
