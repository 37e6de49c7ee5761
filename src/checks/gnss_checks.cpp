// What a GNSS log shows by itself.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "checks/checks.h"
#include "checks/evidence.h"
#include "geometry/earth.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr double kFarthestPosition = 1e9;  // m
constexpr double kHighestFix = 1e6;        // m
constexpr double kHighestAircraft = 2e4;   // m
constexpr double kLegTime = 2;             // s
constexpr double kSpeedFloor = 0.1;        // m/s
constexpr std::size_t kMostLegs = 600;
constexpr std::string_view kSwapRemedy = "give --gnss-columns lat=lon,lon=lat";

void swap_coordinates(GnssLog& gnss) {
  for (GnssFix& fix : gnss.fixes) std::swap(fix.position.x(), fix.position.y());
}

// The mean velocity over a couple of seconds, in m/s, three ways.
struct Leg {
  Eigen::Vector3d stated;
  Eigen::Vector3d travelled;
  Eigen::Vector3d travelled_if_swapped;  // were latitude and longitude the other way round
  bool has_vertical = false;
};

Eigen::Vector3d travel(Eigen::Vector3d from, Eigen::Vector3d to, bool geodetic, bool swapped) {
  if (!geodetic) return to - from;
  if (swapped && std::max(std::abs(from.y()), std::abs(to.y())) <= 90) {
    std::swap(from.x(), from.y());
    std::swap(to.x(), to.y());
  }
  return LocalFrame(from).to_local(to);
}

std::optional<Leg> leg_from(const GnssLog& gnss, std::size_t first) {
  const GnssFix& start = gnss.fixes[first];
  Eigen::Vector3d distance = Eigen::Vector3d::Zero();
  for (std::size_t k = first + 1; k < std::min(gnss.fixes.size(), first + 1000); ++k) {
    const GnssFix& before = gnss.fixes[k - 1];
    const GnssFix& end = gnss.fixes[k];
    const double step = end.time - before.time;
    if (!before.velocity || !end.velocity || step < 0 || step > 2 * kLegTime) break;
    distance += step * (*before.velocity + *end.velocity) / 2;
    const double time = end.time - start.time;
    if (time < 0.95 * kLegTime) continue;
    const double variances = start.position_covariance(2, 2) + end.position_covariance(2, 2) +
                             start.velocity_covariance(2, 2) + end.velocity_covariance(2, 2);
    return Leg{distance / time, travel(start.position, end.position, gnss.geodetic, false) / time,
               travel(start.position, end.position, gnss.geodetic, true) / time,
               std::isfinite(variances)};
  }
  return std::nullopt;
}

std::vector<Leg> legs_of(const GnssLog& gnss) {
  const auto fixes_a_leg = std::clamp(kLegTime / usual_step(gnss.fixes), 1.0, 1000.0);
  const std::size_t stride =
      std::max(static_cast<std::size_t>(fixes_a_leg), gnss.fixes.size() / kMostLegs);
  std::vector<Leg> legs;
  for (std::size_t first = 0; first < gnss.fixes.size(); first += stride) {
    if (const auto leg = leg_from(gnss, first)) legs.push_back(*leg);
  }
  return legs;
}

// One way in which the stated velocities can be wrong, and the matrix that puts it right.
struct VelocityMistake {
  Eigen::Matrix3d change;
  std::string_view cause;
  std::string_view map;
};

std::vector<VelocityMistake> horizontal_mistakes() {
  const Eigen::Matrix3d same = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d exchange;
  exchange << 0, 1, 0, 1, 0, 0, 0, 0, 1;
  return {{exchange, "have north before east", "vx=vy,vy=vx"},
          {same / 3.6, "are in km/h", "'speed[km/h]=speed'"},
          {same * kKnot, "are in knots", "'speed[kn]=speed'"},
          {same / 100, "are in cm/s", "'vx[cm/s]=vx,vy[cm/s]=vy,vz[cm/s]=vz'"},
          {same / 1000, "are in mm/s", "'vx[mm/s]=vx,vy[mm/s]=vy,vz[mm/s]=vz'"}};
}

// Legs at rest show nothing, and are left out.
Misfit leg_misfit(const std::vector<Leg>& legs, const Eigen::Matrix3d& change, bool vertical,
                  Eigen::Vector3d Leg::*travelled = &Leg::travelled) {
  const auto size = [&](const Eigen::Vector3d& v) {
    return vertical ? std::abs(v.z()) : v.head<2>().norm();
  };
  Misfit misfit;
  for (const Leg& leg : legs) {
    if (size(leg.stated) < 2 * kSpeedFloor || (vertical && !leg.has_vertical)) continue;
    misfit.push_back(std::pow(size(change * leg.stated - leg.*travelled), 2));
  }
  return misfit;
}

// A reading must also beat that of no velocity at all, or shrinking noise would pass for a mend.
double velocity_merit(const std::vector<Leg>& legs, const Misfit& misfit, bool vertical) {
  const Evidence over_given =
      evidence_for(misfit, leg_misfit(legs, Eigen::Matrix3d::Identity(), vertical), kSpeedFloor);
  const Evidence over_none =
      evidence_for(misfit, leg_misfit(legs, Eigen::Matrix3d::Zero(), vertical), kSpeedFloor);
  return over_given.is_clear() && over_given.mean > 1 && over_none.mean > 0.5 ? over_given.total
                                                                              : 0;
}

void mend_velocities(GnssLog& gnss, const VelocityMistake& mistake, Findings& findings) {
  if (!findings.mend_inferred(fmt::format("{}: by the change in position, the velocities {}",
                                          name_of(gnss), mistake.cause),
                              "converted them to east, north and up in m/s",
                              fmt::format("give --gnss-columns {}", mistake.map))) {
    return;
  }
  for (GnssFix& fix : gnss.fixes) {
    if (!fix.velocity) continue;
    fix.velocity = mistake.change * *fix.velocity;
    Eigen::Matrix3d& covariance = fix.velocity_covariance;
    const double vertical = covariance(2, 2) * std::pow(mistake.change(2, 2), 2);
    covariance(2, 2) = 0;  // it may be infinite
    covariance = mistake.change * covariance * mistake.change.transpose();
    covariance(2, 2) = vertical;
  }
}

void check_horizontal_velocity(GnssLog& gnss, Findings& findings) {
  const std::vector<Leg> legs = legs_of(gnss);
  const double swap_merit = velocity_merit(
      legs, leg_misfit(legs, Eigen::Matrix3d::Identity(), false, &Leg::travelled_if_swapped),
      false);
  double best_merit = swap_merit;
  std::optional<VelocityMistake> best;
  for (const VelocityMistake& mistake : horizontal_mistakes()) {
    const double merit = velocity_merit(legs, leg_misfit(legs, mistake.change, false), false);
    if (merit <= best_merit) continue;
    best_merit = merit;
    best = mistake;
  }
  if (best) return mend_velocities(gnss, *best, findings);
  const auto beyond_pole = [](const GnssFix& fix) { return std::abs(fix.position.y()) > 90; };
  if (swap_merit == 0 || std::ranges::any_of(gnss.fixes, beyond_pole)) return;
  const std::string cause =
      fmt::format("{}: by the velocities, latitude and longitude are swapped", name_of(gnss));
  if (findings.mend_inferred(cause, "swapped them back", kSwapRemedy)) swap_coordinates(gnss);
}

/// NMEA's ddmm.mmmm in degrees, or NaN if it has sixty minutes or more.
double from_degrees_and_minutes(double packed) {
  const double minutes = std::fmod(packed, 100);
  return std::abs(minutes) < 60 ? std::trunc(packed / 100) + minutes / 60 : NAN;
}

/// A hundred is one degree in that form, so a track in metres is told from it by its extent.
bool is_in_degrees_and_minutes(const GnssLog& gnss) {
  constexpr double kFastest = 400 / 111e3;  // degrees a second, at 400 m/s
  const auto unpacked = [](const GnssFix& fix) -> Eigen::Vector2d {
    return fix.position.head<2>().unaryExpr(&from_degrees_and_minutes);
  };
  const auto in_range = [&](const GnssFix& fix) {
    return std::abs(unpacked(fix).x()) <= 90 && std::abs(unpacked(fix).y()) <= 180;
  };
  const std::vector<GnssFix>& fixes = gnss.fixes;
  const auto moves = survey(fixes.size() - 1, [&](std::size_t k) {
    return (unpacked(fixes[k + 1]) - unpacked(fixes[k])).norm();
  });
  return std::ranges::all_of(fixes, in_range) &&
         quantile(moves, 0.9) < kFastest * usual_step(fixes);
}

/// Coordinates in radians move too little for the velocities, which would pass for cm/s.
void check_radians(GnssLog& gnss, Findings& findings) {
  const auto in_range = [](const GnssFix& fix) {
    return std::abs(fix.position.x()) <= 90 * kDegree &&
           std::abs(fix.position.y()) <= 360 * kDegree;
  };
  if (!gnss.geodetic || !std::ranges::all_of(gnss.fixes, in_range)) return;
  GnssLog converted = gnss;
  for (GnssFix& fix : converted.fixes) fix.position.head<2>() /= kDegree;
  const auto misfit = [](const GnssLog& log) {
    return leg_misfit(legs_of(log), Eigen::Matrix3d::Identity(), false);
  };
  const Evidence evidence = evidence_for(misfit(converted), misfit(gnss), kSpeedFloor);
  if (evidence.is_clear() && evidence.mean > 1 &&
      findings.mend_inferred(
          fmt::format("{}: by the velocities, latitude and longitude are in radians",
                      name_of(gnss)),
          "converted them", "save them in degrees"))
    gnss = std::move(converted);
}

/// Some receivers give a bearing of zero for "not known", which makes every velocity point north.
void drop_unknown_bearings(GnssLog& gnss, Findings& findings) {
  const auto points_north = [](const GnssFix& fix) {
    return !fix.velocity || (fix.velocity->x() == 0 && fix.velocity->y() >= 0);
  };
  if (findings.plain() || !std::ranges::all_of(gnss.fixes, points_north)) return;
  const auto goes_elsewhere = [](const Leg& leg) {
    const double speed = leg.stated.y();
    return speed > 5 * kSpeedFloor && (leg.stated - leg.travelled).head<2>().norm() > speed / 2;
  };
  const std::vector<Leg> legs = legs_of(gnss);
  if (10 * std::ranges::count_if(legs, goes_elsewhere) <= std::ssize(legs)) return;
  findings.note(fmt::format(
      "{}: the bearing is always zero, which is taken as not known, so the velocities were left "
      "out.",
      name_of(gnss)));
  for (GnssFix& fix : gnss.fixes) fix.velocity.reset();
}

}  // namespace

void require_usable(const GnssLog& gnss) {
  if (gnss.fixes.size() < 2) {
    refuse(fmt::format("{}: {}, and at least two fixes are needed", name_of(gnss),
                       gnss.fixes.empty() ? "it is empty" : "there is a single fix"));
  }
  for (const GnssFix& fix : gnss.fixes) {
    const double size = fix.position.lpNorm<1>() + (fix.velocity ? fix.velocity->lpNorm<1>() : 0);
    const bool has_nan = !std::isfinite(size + fix.time + fix.hdop) ||
                         fix.position_covariance.hasNaN() || fix.velocity_covariance.hasNaN();
    if (!has_nan && size < kFarthestPosition) continue;
    refuse(fmt::format("{}: fix {}, at {:.3f} s, holds {}", name_of(gnss),
                       &fix - gnss.fixes.data() + 1,
                       static_cast<double>(gnss.clock.epoch) + fix.time,
                       has_nan ? "NaN or infinity" : "a value too large for metres or degrees"));
  }
}

void check_coordinates(GnssLog& gnss, Findings& findings) {
  if (!gnss.geodetic) return;
  const auto first_outside = [&](int latitude) {
    return std::ranges::find_if(gnss.fixes, [latitude](const GnssFix& fix) {
      const Eigen::Vector3d size = fix.position.cwiseAbs();
      return size[latitude] > 90 || size[1 - latitude] > 360 || size.z() > kHighestFix;
    });
  };
  const auto outside = first_outside(0);
  const double height =
      median(survey(gnss.fixes.size(), [&](auto k) { return gnss.fixes[k].position.z(); }));
  if (outside == gnss.fixes.end() && std::abs(height) > kHighestAircraft) {
    findings.doubt(fmt::format("{}: the usual height is {:.0f} m, and may be in another unit",
                               name_of(gnss), height),
                   "give one as in --gnss-columns 'height[mm]=height'");
  }
  if (outside == gnss.fixes.end()) return;
  const Eigen::Vector3d position = outside->position;
  if (first_outside(1) != gnss.fixes.end() && is_in_degrees_and_minutes(gnss)) {
    findings.mend(fmt::format("{}: a latitude of {:.4f} is in degrees and minutes, as ddmm.mmmm",
                              name_of(gnss), position.x()),
                  "converted the coordinates", "save them as decimal degrees");
    for (GnssFix& fix : gnss.fixes)
      fix.position.head<2>() = fix.position.head<2>().unaryExpr(&from_degrees_and_minutes);
    return;
  }
  if (first_outside(1) != gnss.fixes.end()) {
    refuse(
        fmt::format("{}: fix {} has latitude {}, longitude {} and height {}, which is out of range",
                    name_of(gnss), outside - gnss.fixes.begin() + 1, position.x(), position.y(),
                    position.z()),
        "they must be decimal degrees and metres; name other columns with --gnss-columns");
  }
  findings.mend(
      fmt::format("{}: a latitude of {:.5f} shows that latitude and longitude are swapped",
                  name_of(gnss), position.x()),
      "swapped them back", kSwapRemedy);
  swap_coordinates(gnss);
}

void check_velocities(GnssLog& gnss, Findings& findings) {
  check_radians(gnss, findings);
  drop_unknown_bearings(gnss, findings);
  check_horizontal_velocity(gnss, findings);
  const VelocityMistake down = {Eigen::Vector3d(1, 1, -1).asDiagonal(),
                                "have z down, as in north-east-down", "vz=-vz"};
  const std::vector<Leg> legs = legs_of(gnss);
  if (velocity_merit(legs, leg_misfit(legs, down.change, true), true) > 0) {
    mend_velocities(gnss, down, findings);
  }
}

}  // namespace certinav
