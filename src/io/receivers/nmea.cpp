// The fixes of an NMEA 0183 log.

#include <algorithm>
#include <cmath>

#include "io/formats/fixes.h"
#include "io/receivers/nmea_epochs.h"
#include "io/receivers/receivers.h"
#include "io/timeline.h"

namespace certinav {
namespace {

constexpr double kLongestDifference = 2.5;  // s over which two positions give a velocity

// The mean velocity from one epoch to a later one, if both have a fix and they are near in time.
std::optional<Eigen::Vector3d> track_velocity(const NmeaEpoch& from, const NmeaEpoch& to) {
  const double step = to.time.value() - from.time.value();
  if (!from.has_fix || !to.has_fix || step <= 0 || step > kLongestDifference) return std::nullopt;
  const Eigen::Vector3d &a = from.fix.position, &b = to.fix.position;
  Eigen::Vector3d change;
  change << horizontal_step(a, b, true), from.has_height && to.has_height ? b.z() - a.z() : 0;
  return change / step;
}

// Whether VTG comes before the rest of its epoch. The mean of two in a row is the track's velocity
// either before or after the epoch between them; where the track cannot tell, the log's ends do.
bool speeds_lead(const NmeaLog& log) {
  constexpr int kFewestComparisons = 10;
  constexpr double kClearlyBetter = 0.6;  // of the other reading's mismatch
  const auto velocity_of = [](const UntimedSentence& vtg) {
    const double course = vtg.course.value_or(NAN);
    return Eigen::Vector2d(vtg.value * std::sin(course), vtg.value * std::cos(course));
  };
  const std::vector<UntimedSentence>& all = log.speeds.sentences;
  double if_trailing = 0, if_leading = 0;
  int comparisons = 0;
  for (std::size_t k = 1; k < all.size(); ++k) {
    const UntimedSentence &first = all[k - 1], &second = all[k];
    if (!first.before || !first.after || first.after != second.before || !second.after) continue;
    const auto earlier = track_velocity(log.epochs[*first.before], log.epochs[*first.after]);
    const auto later = track_velocity(log.epochs[*first.after], log.epochs[*second.after]);
    const Eigen::Vector2d mean = (velocity_of(first) + velocity_of(second)) / 2;
    if (!earlier || !later || mean.hasNaN()) continue;
    if_trailing += (mean - earlier->head<2>()).norm();
    if_leading += (mean - later->head<2>()).norm();
    ++comparisons;
  }
  const bool is_clear =
      comparisons >= kFewestComparisons &&
      std::min(if_trailing, if_leading) < kClearlyBetter * std::max(if_trailing, if_leading);
  return is_clear ? if_leading < if_trailing : log.speeds.seems_to_lead();
}

// RMC has a time of its own, so its velocity stands.
void add_vtg_velocities(NmeaLog& log) {
  const bool leads = speeds_lead(log);
  for (const UntimedSentence& vtg : log.speeds.sentences) {
    const auto epoch = leads ? vtg.after : vtg.before;
    if (!epoch || std::isnan(vtg.value) || log.epochs[*epoch].fix.velocity) continue;
    set_ground_velocity(log.epochs[*epoch].fix, vtg.value, vtg.course);
  }
}

// In a 2D fix the height is held, not measured. Each constellation can have a GSA, and a GSA that
// comes less often than the fixes holds until the next.
void drop_held_heights(NmeaLog& log) {
  constexpr double kLongestHold = 5.5;  // s; receivers send one at least every fifth second
  const bool leads = log.dimensions.seems_to_lead();
  std::vector<double> dimensions(log.epochs.size());
  for (const UntimedSentence& gsa : log.dimensions.sentences) {
    const auto epoch = leads ? gsa.after : gsa.before;
    if (epoch) dimensions[*epoch] = std::fmax(dimensions[*epoch], gsa.value);
  }
  std::size_t stated = 0;
  for (std::size_t k = 0; k < log.epochs.size(); ++k) {
    if (dimensions[k] != 0) stated = k;
    const double age = log.epochs[k].time.value() - log.epochs[stated].time.value();
    if (dimensions[stated] == 2 && age < kLongestHold) log.epochs[k].has_height = false;
  }
}

// Only carrier-phase positions show the slope well enough.
void remove_climb_from_speeds(std::vector<NmeaEpoch>& epochs) {
  for (std::size_t k = 0; k < epochs.size(); ++k) {
    GnssFix& fix = epochs[k].fix;
    if (!epochs[k].speed_has_climb || !fix.velocity || fix.quality < GnssFix::Quality::kPpp)
      continue;
    const auto track =
        track_velocity(epochs[k == 0 ? 0 : k - 1], epochs[std::min(k + 1, epochs.size() - 1)]);
    if (track && track->norm() > 0) *fix.velocity *= track->head<2>().norm() / track->norm();
  }
}

}  // namespace

GnssLog read_nmea(InputFile& file) {
  NmeaLog nmea = read_nmea_epochs(file);
  drop_held_heights(nmea);
  remove_climb_from_speeds(nmea.epochs);
  add_vtg_velocities(nmea);
  if (nmea.lacks_geoid) file.warn(kSeaLevelHeights);
  file.tally("skipped, with no fix or no time", 0, nmea.untimed_positions);
  file.tally("skipped, with the time of the position before", 0, nmea.repeated_positions);

  GnssLog log;
  log.geodetic = true;
  Timeline timeline;
  for (NmeaEpoch& epoch : nmea.epochs) {
    if (epoch.source == NmeaEpoch::kNone) continue;
    if (!epoch.has_fix) {
      file.tally(kNoFix, epoch.line);
      continue;
    }
    if (!epoch.has_height) {
      drop_height(epoch.fix);
      file.tally(kNoHeight, epoch.line);
    }
    epoch.fix.time = timeline.add(epoch.time);
    log.fixes.push_back(epoch.fix);
  }
  log.clock = {timeline.finish(log.fixes), TimeScale::kUtc};
  return log;
}

}  // namespace certinav
