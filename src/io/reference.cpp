#include "io/reference.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geometry/earth.h"
#include "io/boot_clock.h"
#include "io/formats/formats.h"
#include "io/message_logs/message_log.h"
#include "io/read_logs.h"
#include "io/recognise.h"

namespace certinav {
namespace {

bool has_height(const GnssFix& fix) { return std::isfinite(fix.position_covariance(2, 2)); }

// A height for the fixes that lack one. It only scales their distances from the origin.
double stand_in_height(const GnssLog& fixes, const GnssLog& gnss) {
  for (const GnssLog* log : {&fixes, &gnss}) {
    const auto found = std::ranges::find_if(log->fixes, has_height);
    if (found != log->fixes.end()) return found->position.z();
  }
  return 0;
}

}  // namespace

Trajectory reference_from_fixes(const GnssLog& fixes, const GnssLog& gnss) {
  if (fixes.geodetic && !gnss.geodetic) {
    throw InputError(fmt::format(
        "{}: this reference has latitudes and longitudes, but the fixes are in a local frame",
        fixes.source));
  }
  Trajectory reference;
  reference.clock = fixes.clock;
  reference.has_attitude = reference.has_bias = false;
  reference.has_velocity = std::ranges::all_of(fixes.fixes, [](const GnssFix& fix) {
    return fix.velocity && fix.velocity_covariance.allFinite();
  });
  const double stand_in = stand_in_height(fixes, gnss);
  std::optional<LocalFrame> frame;
  for (const GnssFix& fix : fixes.fixes) {
    TrajectoryPoint& point = reference.points.emplace_back();
    NavState& state = point.state;
    point.time = fix.time;
    point.position_sigma = fix.position_covariance.diagonal().cwiseMax(0).cwiseSqrt();
    state.position << fix.position.head<2>(), has_height(fix) ? fix.position.z() : stand_in;
    if (reference.has_velocity) state.velocity = fix.velocity.value_or(state.velocity);
    if (!fixes.geodetic) continue;
    if (std::abs(state.position.x()) > 90) {
      throw InputError(
          fmt::format("{}: the latitude at time {} is beyond 90 degrees", fixes.source, fix.time));
    }
    if (!frame) reference.origin = frame.emplace(state.position).origin();
    state.velocity = frame->level_axes(state.position) * state.velocity;
    state.position = frame->to_local(state.position);
  }
  move_onto_clock(reference, fixes.layout.boot_time, gnss);
  return reference;
}

Trajectory read_reference(const std::filesystem::path& path, const TableOptions& options,
                          const GnssLog& gnss, std::vector<std::string>& warnings) {
  InputFile file = open_log(path, Sensor::kGnss);
  if (recognise(file, Sensor::kGnss) == Format::kTable && !is_message_log(file) &&
      has_attitudes(file)) {
    Trajectory reference = read_trajectory_table(file);
    std::ranges::copy(file.warnings(), std::back_inserter(warnings));
    move_onto_clock(reference, std::nullopt, gnss);
    return reference;
  }
  const GnssLog fixes = read_gnss(file, {options, {}});
  std::ranges::copy(fixes.warnings, std::back_inserter(warnings));
  if (!std::ranges::all_of(fixes.fixes, has_height)) {
    warnings.push_back(fmt::format(
        "{}: where this reference has no height, the errors are horizontal", fixes.source));
  }
  return reference_from_fixes(fixes, gnss);
}

}  // namespace certinav
